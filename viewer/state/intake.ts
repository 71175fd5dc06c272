import { readParams } from '../../client-sdk/index.js';
import { chooseFiles } from '../../ui-kit/files.js';
import { applyLook } from './look.js';
import { attempt, notify } from './notices.js';
import { study, uploadAndOpen } from './opening.js';

function takePreset(file: File): void {
  const shown = study.peek();
  if (!shown) return notify({ kind: 'info', title: 'Open a scan first, then load the preset.' });
  attempt(`Could not apply ${file.name}`, async () => {
    applyLook(shown, readParams(await file.arrayBuffer()));
    notify({ kind: 'info', title: `Applied ${file.name}` });
  });
}

/** Files from the user's own device: one JSON or XML file is a preset, and anything else is a scan. */
export function takeFiles(files: File[]): void {
  const [file, another] = files;
  if (another || (file && !/\.(json|xml)$/i.test(file.name))) void uploadAndOpen(files);
  else if (file) takePreset(file);
}

export function askForFiles(): void {
  void chooseFiles({ multiple: true }).then(takeFiles);
}

export function askForFolder(): void {
  void chooseFiles({ webkitdirectory: true }).then(takeFiles);
}

export function askForPreset(): void {
  void chooseFiles({ accept: '.json,.xml' }).then(([file]) => file && takePreset(file));
}
