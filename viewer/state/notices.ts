import { signal } from '@preact/signals';
import { VoxcastError } from '../../client-sdk/index.js';

export interface Notice {
  kind: 'info' | 'warning' | 'error';
  title: string;
  details?: string[];
  /** A button, which also dismisses the notice. */
  action?: { title: string; run: () => void };
}

const INFO_MS = 4000;
const MOST_SHOWN = 4;

export const notices = signal<Notice[]>([]);

export function dismiss(notice: Notice): void {
  notices.value = notices.peek().filter((other) => other !== notice);
}

/** Warnings and errors stay until they are dismissed. A notice replaces one that says the same. */
export function notify(notice: Notice): void {
  const others = notices.peek().filter((other) => JSON.stringify(other) !== JSON.stringify(notice));
  notices.value = [...others, notice].slice(-MOST_SHOWN);
  if (notice.kind === 'info') setTimeout(() => dismiss(notice), notice.action ? 2 * INFO_MS : INFO_MS);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: VoxcastError['code'][]): error is VoxcastError {
  return error instanceof VoxcastError && codes.includes(error.code);
}

/** What the user has cancelled needs no telling. */
export function reportError(error: unknown, title = 'Something went wrong'): void {
  if (!hasCode(error, 'cancelled')) notify({ kind: 'error', title, details: [messageOf(error)] });
}

/** Runs something that the user asked for, and tells them if it fails. */
export function attempt(failureTitle: string, action: () => unknown): void {
  new Promise((resolve) => resolve(action())).catch((error: unknown) => reportError(error, failureTitle));
}
