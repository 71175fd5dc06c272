import { signal } from '@preact/signals';
import { File, Folder, Search } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { FolderEntry, SeriesInfo, ServerContext } from '../../../client-sdk/index.js';
import { Breadcrumbs } from '../../../ui-kit/breadcrumbs.js';
import { Button } from '../../../ui-kit/buttons.js';
import { Section } from '../../../ui-kit/fields.js';
import { formatBytes } from '../../../ui-kit/numbers.js';
import { takePath } from '../../state/intake.js';
import { study } from '../../state/opening.js';
import { Pending } from '../../ui/pending.js';
import { useAnswer } from '../../ui/use-answer.js';
import { SeriesList } from './series-list.js';
import { UnreadableList } from './unreadable-list.js';

const ENTRIES_AT_A_TIME = 100;

const folder = signal('');

interface FolderProps {
  server: ServerContext;
  path: string;
  goTo: (path: string) => void;
}

function Entries({ entries, goTo }: { entries: FolderEntry[]; goTo: FolderProps['goTo'] }): VNode {
  const [count, setCount] = useState(ENTRIES_AT_A_TIME);
  return (
    <div class="list">
      {entries.slice(0, count).map(({ name, path, type, size }) => (
        <button
          type="button"
          key={path}
          title={name}
          aria-current={study.value?.origin.path === path}
          onClick={() => (type === 'folder' ? goTo(path) : takePath(path, name))}
        >
          {type === 'folder' ? <Folder size={15} aria-hidden /> : <File size={15} aria-hidden />}
          <span>{name}</span>
          {type === 'file' && <small>{formatBytes(size)}</small>}
        </button>
      ))}
      {entries.length > count && (
        <Button onClick={() => setCount(count + ENTRIES_AT_A_TIME)}>Show more of {entries.length}</Button>
      )}
    </div>
  );
}

function FoundSeries({ server, path }: Omit<FolderProps, 'goTo'>): VNode {
  const answer = useAnswer((signal) => server.scan(path || '.', { signal, unreadable: true }), [server, path]);
  const series = answer.value?.filter((entry): entry is SeriesInfo => !('error' in entry));
  return (
    <>
      <Pending answer={answer}>Looking for series…</Pending>
      {answer.value?.length === 0 && <p class="note">There is no series here.</p>}
      {series && <SeriesList origin={{ name: path, path: path || '.' }} series={series} />}
      <UnreadableList found={answer.value} />
    </>
  );
}

/** A scan goes through every folder below, so it starts unasked only where there is none. */
function Contents({ server, path, goTo }: FolderProps): VNode {
  const answer = useAnswer(() => server.browse(path), [server, path]);
  const [isAsked, setAsked] = useState(false);
  const entries = answer.value;
  if (!entries) return <Pending answer={answer}>Reading the folder…</Pending>;
  if (entries.length === 0) {
    return (
      <p class="note">
        {path ? (
          'This folder is empty.'
        ) : (
          <>
            Nothing here. Start the daemon with <code>--data FOLDER</code> to browse your scans.
          </>
        )}
      </p>
    );
  }
  if (entries.every(({ type }) => type === 'file')) {
    return (
      <>
        <FoundSeries {...{ server, path }} />
        <details>
          <summary>{entries.length === 1 ? '1 file' : `${entries.length} files`}</summary>
          <Entries {...{ entries, goTo }} />
        </details>
      </>
    );
  }
  return (
    <>
      <Entries {...{ entries, goTo }} />
      {isAsked ? (
        <FoundSeries {...{ server, path }} />
      ) : (
        <Button icon={Search} onClick={() => setAsked(true)}>
          List all series below
        </Button>
      )}
    </>
  );
}

export function FolderBrowser({ server }: { server: ServerContext }): VNode {
  const [path, box] = [folder.value, useRef<HTMLDivElement>(null)];
  const goTo = (next: string): void => {
    folder.value = next;
    // The button that was pressed is about to go, and would take the keyboard's place with it.
    box.current!.focus({ preventScroll: true });
  };
  return (
    <Section title="On the server">
      <div class="stack" ref={box} tabIndex={-1}>
        {path && <Breadcrumbs top="Top" {...{ path, goTo }} />}
        <Contents key={path} {...{ server, path, goTo }} />
      </div>
    </Section>
  );
}
