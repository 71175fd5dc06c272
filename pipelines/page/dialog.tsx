import { File, Folder } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Breadcrumbs } from '../../ui-kit/breadcrumbs.js';
import { Button } from '../../ui-kit/buttons.js';
import { Dialog } from '../../ui-kit/dialog.js';
import type { ColourQuestion, PathQuestion, Question, WidgetValue } from '../widgets/messages.js';
import { ColourControl } from './controls.js';
import { listing, send } from './state.js';

type Asked<Kind extends Question> = { question: Kind & { id: number } };

const ACTIONS = { open: 'Open', save: 'Save', folder: 'Choose this folder', colour: 'Choose' };

const join = (...parts: string[]): string => parts.filter((part) => part && part !== '.').join('/');
const browse = (folder: string): void => send({ type: 'browse', folder });
const answer = (id: number, value: WidgetValue): void => send({ type: 'answer', id, value });

function matches(name: string, pattern: string): boolean {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 'i').test(name);
}

/** `value` is what the main button answers. Without one, that button is off. */
function Frame({
  question,
  value,
  children,
}: Asked<Question> & { value?: WidgetValue; children: ComponentChildren }): VNode {
  const { id, kind, title, message } = question;
  const cancel = (): void => answer(id, null);
  const actions = (
    <>
      <Button onClick={cancel}>Cancel</Button>
      <Button primary disabled={value === undefined} onClick={() => answer(id, value!)}>
        {ACTIONS[kind]}
      </Button>
    </>
  );
  return (
    <Dialog title={title} actions={actions} onClose={cancel}>
      {message && <p class="note">{message}</p>}
      {children}
    </Dialog>
  );
}

function ColourDialog({ question }: Asked<ColourQuestion>): VNode {
  const [colour, setColour] = useState<number[]>(question.colour);
  return (
    <Frame question={question} value={colour}>
      <ColourControl colour={colour} onChange={setColour} />
    </Frame>
  );
}

function PathDialog({ question }: Asked<PathQuestion>): VNode {
  const { id, kind, patterns = [] } = question;
  const [fileName, setFileName] = useState(question.file ?? '');
  useLayoutEffect(() => browse(question.folder), []);
  const { folder: listed = '', entries = [], failure } = listing.value ?? {};
  const folder = join(...listed.split('/'));
  const shown = entries.filter(
    ({ name, type }) => type === 'folder' || kind === 'folder' || patterns.some((pattern) => matches(name, pattern)),
  );
  const chosen = kind === 'folder' ? folder || '.' : join(folder, fileName);
  const value = listing.value && !failure && (kind === 'folder' || fileName) ? chosen : undefined;
  return (
    <Frame question={question} value={value}>
      <Breadcrumbs top="Data" path={folder} goTo={browse} />
      <div class="list entries">
        {shown.map(({ name, type }) =>
          type === 'folder' ? (
            <button type="button" key={name} onClick={() => browse(join(folder, name))}>
              <Folder size={15} aria-hidden />
              <span>{name}</span>
            </button>
          ) : (
            <button
              type="button"
              key={name}
              disabled={kind === 'folder'}
              aria-current={name === fileName}
              onClick={() => setFileName(name)}
              onDblClick={() => answer(id, join(folder, name))}
            >
              <File size={15} aria-hidden />
              <span>{name}</span>
            </button>
          ),
        )}
        {listing.value && shown.length === 0 && <p class="note">{failure ?? 'There is nothing here.'}</p>}
      </div>
      {kind !== 'folder' && (
        <label class="field">
          <span>File name</span>
          <input
            type="text"
            value={fileName}
            onInput={({ currentTarget }) => setFileName(currentTarget.value)}
            onKeyDown={({ key }) => key === 'Enter' && value !== undefined && answer(id, value)}
          />
        </label>
      )}
    </Frame>
  );
}

export function QuestionDialog({ question }: Asked<Question>): VNode {
  return question.kind === 'colour' ? <ColourDialog question={question} /> : <PathDialog question={question} />;
}
