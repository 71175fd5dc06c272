import { signal } from '@preact/signals';
import type { CallOptions, ServerContext } from '../../client-sdk/index.js';
import { server } from './connection.js';
import { reportError } from './notices.js';

/** The long call under way; `progress` is from 0 to 100. */
export const task = signal<{ title: string; progress: number; cancel: () => void } | undefined>();

/** Runs long calls under a progress bar with a Cancel button, and reports a failure. It cancels the task before. */
export async function runTask(
  title: string,
  failureTitle: string,
  work: (server: ServerContext, options: Required<CallOptions>) => Promise<void>,
): Promise<void> {
  const connected = server.peek();
  if (!connected) return reportError('The server is not connected.', failureTitle);
  task.peek()?.cancel();
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  const isCurrent = (): boolean => task.peek()?.cancel === cancel;
  const onProgress = (progress: number): void => {
    if (isCurrent()) task.value = { title, progress, cancel };
  };
  task.value = { title, progress: 0, cancel };
  try {
    await work(connected, { onProgress, signal: controller.signal });
  } catch (error) {
    reportError(error, failureTitle);
  } finally {
    if (isCurrent()) task.value = undefined;
  }
}
