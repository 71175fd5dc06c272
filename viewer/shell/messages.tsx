import { CircleAlert, Info, TriangleAlert, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { Button, IconButton } from '../../ui-kit/buttons.js';
import { link } from '../state/connection.js';
import { dismiss, notices } from '../state/notices.js';
import { task } from '../state/task.js';

const ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert };

export function Notices(): VNode {
  return (
    <div class="notices" aria-live="polite">
      {link.value.state === 'reconnecting' && (
        <div class="notice" data-kind="warning">
          <TriangleAlert size={17} aria-hidden />
          <div>
            <strong>The server cannot be reached</strong>
            <p>Trying again. Until it is back, the pictures do not change.</p>
          </div>
        </div>
      )}
      {notices.value.map((notice) => {
        const { kind, title, details } = notice;
        const Icon = ICONS[kind];
        return (
          <div class="notice" key={notice} data-kind={kind} role={kind === 'error' ? 'alert' : undefined}>
            <Icon size={17} aria-hidden />
            <div>
              <strong>{title}</strong>
              {details?.map((detail) => (
                <p key={detail}>{detail}</p>
              ))}
            </div>
            <IconButton icon={X} label="Dismiss" onClick={() => dismiss(notice)} />
          </div>
        );
      })}
    </div>
  );
}

export function Progress(): VNode | null {
  if (!task.value) return null;
  const { title, progress, cancel } = task.value;
  return (
    <div class="veil">
      <div class="sheet">
        <h2>{title}</h2>
        <progress max={100} value={progress} aria-label={title} />
        <div class="spread">
          <span class="figure">{Math.round(progress)}%</span>
          <Button onClick={cancel}>Cancel</Button>
        </div>
      </div>
    </div>
  );
}
