import { Download, FilePlus2, Save, Trash2, Upload } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ServerContext, WorkspaceInfo } from '../../client-sdk/index.js';
import { Button, IconButton } from '../../ui-kit/buttons.js';
import { Section } from '../../ui-kit/fields.js';
import { chooseFiles } from '../../ui-kit/files.js';
import { formatBytes } from '../../ui-kit/numbers.js';
import { server } from '../state/connection.js';
import { openSaved, reopen, study } from '../state/opening.js';
import { Pending } from '../ui/pending.js';
import { useAnswer } from '../ui/use-answer.js';
import { deleteWork, exportWork, importWork, listChanges, WORK_EXTENSION } from '../workspace/files.js';
import { savingOf } from '../workspace/saving.js';
import { byLatestWork, formatTime, NO_WORK, scanOf } from '../workspace/versions.js';
import type { Panel, StudyProps } from './panel.js';

const ROWS_AT_A_TIME = 30;
const KEPT = 'Your work is saved on the server as you go, and comes back when you open this scan.';
const EXPLANATIONS = {
  untouched: KEPT,
  saving: KEPT,
  saved: KEPT,
  apart: 'The saved work holds something that this page does not show. Open it below, or go on in a new version.',
};

function Present({ study }: StudyProps): VNode {
  const status = savingOf(study).status.value;
  return (
    <Section title="This scan">
      {status.state === 'failed' ? (
        <p class="note warning">Your work is not being kept. {status.reason}</p>
      ) : (
        <p class="note">{EXPLANATIONS[status.state]}</p>
      )}
      <Button icon={FilePlus2} onClick={() => void reopen(study, { isAfresh: true })}>
        Start afresh
      </Button>
      {status.state !== 'failed' && <p class="note">What is saved stays, as an earlier version.</p>}
    </Section>
  );
}

function Rows({ title, all, current }: { title: string; all: WorkspaceInfo[]; current?: string }): VNode | null {
  const [count, setCount] = useState(ROWS_AT_A_TIME);
  if (all.length === 0) return null;
  return (
    <Section title={title}>
      {all.slice(0, count).map(({ name, revision, revisedAt, bytes }) => (
        <div class="row saved-work" key={name} role="group" aria-label={name}>
          <button
            type="button"
            class="card"
            title={name}
            aria-current={name === current}
            onClick={() => name !== current && void openSaved(name)}
          >
            <span class="lines">
              <strong>{name}</strong>
              <small>
                {formatTime(revisedAt)} · {revision === NO_WORK ? 'views only' : formatBytes(bytes)}
              </small>
            </span>
          </button>
          <IconButton icon={Download} label="Export" onClick={() => void exportWork(name)} />
          <IconButton icon={Trash2} label="Delete" onClick={() => void deleteWork(name)} />
        </div>
      ))}
      {all.length > count && (
        <Button onClick={() => setCount(count + ROWS_AT_A_TIME)}>Show more of {all.length}</Button>
      )}
    </Section>
  );
}

function Saved({ server }: { server: ServerContext }): VNode {
  const saving = study.value && savingOf(study.value);
  const [name, state] = [saving?.name.value, saving?.status.value.state];
  const latest = useAnswer(() => server.listWorkspaces(), [server, listChanges.value, name, saving?.confirmed.value]);
  // The list stays in place while it is asked for again.
  const [kept] = useState<{ value?: WorkspaceInfo[] }>({});
  kept.value = latest.error ? undefined : (latest.value ?? kept.value);
  if (!kept.value)
    return <div class="section">{state !== 'failed' && <Pending answer={latest}>Asking for saved work…</Pending>}</div>;
  const all = byLatestWork(kept.value);
  const own = all.filter((info) => scanOf(info)!.identity === saving?.identity);
  const askForFile = (): void =>
    void chooseFiles({ accept: `.${WORK_EXTENSION}` }).then(([file]) => file && importWork(file));
  return (
    <>
      <Rows title="Versions" all={own} current={state === 'apart' ? undefined : name} />
      <Rows title={saving ? 'Other scans' : 'Saved work'} all={all.filter((info) => !own.includes(info))} />
      <Section title="From a file">
        <Button icon={Upload} onClick={askForFile}>
          Import saved work
        </Button>
      </Section>
    </>
  );
}

function Work(): VNode {
  return (
    <>
      {study.value && <Present study={study.value} />}
      {server.value && <Saved server={server.value} />}
    </>
  );
}

export const workPanel: Panel = { id: 'work', title: 'Work', icon: Save, Always: Work };
