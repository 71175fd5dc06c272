import { signal } from '@preact/signals';
import type { CallOptions, ServerContext } from '../../client-sdk/index.js';
import { server } from './connection.js';
import { reportError } from './notices.js';

/** The long call under way; `progress` is from 0 to 100. */
export const task = signal<{ title: string; progress: number; cancel: () => void } | undefined>();

type Work = (server: ServerContext, options: Required<CallOptions>) => Promise<unknown>;

let lastTask = Promise.resolve();

/**
 * Runs long calls under a progress bar with a Cancel button, and reports a failure. Tasks take turns, so that a click
 * never cancels an edit: `work` must not await another task. `obsolete` cancels it, or keeps it from starting.
 */
export function runTask(title: string, failureTitle: string, work: Work, obsolete?: AbortSignal): Promise<void> {
  return (lastTask = lastTask.then(async () => {
    const connected = server.peek();
    if (obsolete?.aborted) return;
    if (!connected) return reportError('The server is not connected.', failureTitle);
    const controller = new AbortController();
    const cancel = (): void => controller.abort();
    const onProgress = (progress: number): void => {
      if (task.peek()?.cancel === cancel) task.value = { title, progress, cancel };
    };
    obsolete?.addEventListener('abort', cancel);
    task.value = { title, progress: 0, cancel };
    try {
      await work(connected, { onProgress, signal: controller.signal });
    } catch (error) {
      if (!obsolete?.aborted) reportError(error, failureTitle);
    } finally {
      obsolete?.removeEventListener('abort', cancel);
      task.value = undefined;
    }
  }));
}
