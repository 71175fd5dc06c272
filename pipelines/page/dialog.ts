import type { Listing, PageMessage, PathQuestion, Question, WidgetValue } from '../widgets/messages.js';
import { colourOf, element, hexOf } from './dom.js';

interface Body {
  parts: HTMLElement[];
  /** What the main button answers; nothing while it cannot. */
  value(): WidgetValue | undefined;
  list?(listing: Listing): void;
}

export interface Dialog {
  id: number;
  list(listing: Listing): void;
  close(): void;
}

const ACTIONS = { open: 'Open', save: 'Save', folder: 'Choose this folder', colour: 'Choose' };
const join = (...parts: string[]): string => parts.filter(Boolean).join('/');

function matches(name: string, pattern: string): boolean {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 'i').test(name);
}

function pathBody(
  { kind, folder, file = '', patterns = [] }: PathQuestion,
  browse: (folder: string) => void,
  submit: () => void,
): Body {
  const trail = element('nav', { ariaLabel: 'Folder' });
  const entries = element('div', { className: 'entries' });
  const name = element('input', {
    type: 'text',
    value: file,
    ariaLabel: 'File name',
    placeholder: 'File name',
    hidden: kind === 'folder',
  });
  name.onkeydown = ({ key }) => key === 'Enter' && submit();
  let current: string | undefined;
  browse(folder);
  return {
    parts: [trail, entries, name],
    value() {
      if (current === undefined) return undefined;
      return kind === 'folder' ? current || '.' : name.value ? join(current, name.value) : undefined;
    },
    list(listing) {
      const steps = listing.folder.split('/').filter((step) => step && step !== '.');
      current = listing.failure ? undefined : join(...steps);
      trail.replaceChildren(
        ...['Data', ...steps].map((step, depth) =>
          element('button', { onclick: () => browse(join(...steps.slice(0, depth))) }, step),
        ),
      );
      const rows = listing.entries.flatMap((entry) => {
        if (entry.type === 'folder')
          return element(
            'button',
            { className: 'folder', onclick: () => browse(join(...steps, entry.name)) },
            entry.name,
          );
        if (kind !== 'folder' && !patterns.some((pattern) => matches(entry.name, pattern))) return [];
        return element(
          'button',
          { disabled: kind === 'folder', onclick: () => (name.value = entry.name), ondblclick: submit },
          entry.name,
        );
      });
      entries.replaceChildren(rows.length > 0 ? '' : element('p', {}, listing.failure ?? 'There is nothing here.'));
      for (const row of rows) entries.append(row);
    },
  };
}

export function openDialog(question: Question & { id: number }, send: (message: PageMessage) => void): Dialog {
  const { id, kind, title, message } = question;
  const answer = (value: WidgetValue | undefined): void => {
    if (value !== undefined) send({ type: 'answer', id, value });
  };
  const submit = (): void => answer(body.value());
  let body: Body;
  if (question.kind === 'colour') {
    const picker = element('input', { type: 'color', value: hexOf(question.colour), ariaLabel: 'Colour' });
    body = { parts: [picker], value: () => colourOf(picker.value) };
  } else body = pathBody(question, (folder) => send({ type: 'browse', folder }), submit);
  const dialog = element(
    'dialog',
    { ariaLabel: title, oncancel: () => answer(null) },
    element('h2', {}, title),
    element('p', { hidden: !message }, message),
    ...body.parts,
    element(
      'footer',
      {},
      element('button', { onclick: () => answer(null) }, 'Cancel'),
      element('button', { className: 'main', onclick: submit }, ACTIONS[kind]),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return { id, list: (listing) => body.list?.(listing), close: () => dialog.remove() };
}
