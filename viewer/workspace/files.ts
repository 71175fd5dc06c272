import { signal } from '@preact/signals';
import type { WorkspaceInfo } from '../../client-sdk/index.js';
import { download } from '../../ui-kit/files.js';
import { hasCode } from '../state/notices.js';
import { openSaved, reopen, study } from '../state/opening.js';
import { ask } from '../state/question.js';
import { runTask } from '../state/task.js';
import { savingOf } from './saving.js';
import { shortened } from './versions.js';

export const WORK_EXTENSION = 'voxcast';

/** Counts the imports and deletions, so that lists ask again. */
export const listChanges = signal(0);

export function exportWork(name: string): Promise<void> {
  return runTask(`Exporting ${name}`, `Could not export ${name}`, async (server, options) => {
    const saving = study.peek() && savingOf(study.peek()!);
    await saving?.flush();
    if (saving?.name.peek() === name && saving.hasUnsavedWork) {
      throw new Error('Your latest changes are not saved, so the file would lack them.');
    }
    download(new Blob([await server.exportWorkspace(name, options)]), name, WORK_EXTENSION);
  });
}

/** It never replaces saved work: where its name is taken, it gets another. */
export function importWork(file: File): Promise<void> {
  return runTask(`Importing ${file.name}`, `Could not import ${file.name}`, async (server, options) => {
    const attempt = (name?: string, tries = 1): Promise<WorkspaceInfo> =>
      server.importWorkspace(file, { name, ...options }).catch(async (error: unknown) => {
        if (!hasCode(error, 'already-exists')) throw error;
        const taken = new Set((await server.listWorkspaces()).map((info) => info.name));
        const stem = shortened((error.details!.name as string).replace(/ \(\d+\)$/, ''));
        while (taken.has(`${stem} (${++tries})`));
        return attempt(`${stem} (${tries})`, tries);
      });
    const { name } = await attempt();
    listChanges.value++;
    void openSaved(name);
  });
}

export async function deleteWork(name: string): Promise<void> {
  const text = `"${name}" will be deleted from the server, with its labels and measurements. This cannot be undone.`;
  if (!(await ask({ title: 'Delete this saved work?', text, yes: 'Delete' }))) return;
  const shown = study.peek();
  // Otherwise the next change would save it again.
  if (shown && savingOf(shown).name.peek() === name) await reopen(shown, { isAfresh: true });
  await runTask(`Deleting ${name}`, `Could not delete ${name}`, (server) => server.deleteWorkspace(name));
  listChanges.value++;
}
