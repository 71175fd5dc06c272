import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { VoxcastError, type ErrorCode } from '../../../client-sdk/index.js';

export type OutputKind = 'file' | 'folder';

const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const FAULTS: Record<string, [ErrorCode, string]> = {
  ENOENT: ['not-found', 'its folder does not exist'],
  ENOTDIR: ['not-found', 'its folder does not exist'],
  ENOSPC: ['limit-exceeded', 'the disk is full'],
  EDQUOT: ['limit-exceeded', 'the disk is full'],
  EFBIG: ['limit-exceeded', 'the file is too large'],
};

/** A file is replaced, but a folder's other files are not ours to remove or to mix frames into. */
async function checkVacant(output: string, kind: OutputKind): Promise<void> {
  const entry = await stat(resolve(output)).catch(() => undefined);
  if (!entry) return;
  if (kind === 'file' ? entry.isFile() : entry.isDirectory() && (await readdir(output)).length === 0) return;
  const wanted = kind === 'file' ? 'a file' : 'an empty folder';
  throw new VoxcastError(
    'already-exists',
    `${JSON.stringify(output)} exists and is not ${wanted}. Choose another name.`,
  );
}

/**
 * Has `write` fill a hidden file or folder beside `output`, which takes that name only once it is whole. A failure or an
 * interrupt, which aborts the signal, leaves what was there.
 */
export async function withDraft(
  output: string,
  kind: OutputKind,
  write: (draft: string, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  await checkVacant(output, kind);
  const draft = join(dirname(resolve(output)), `._voxcast-${randomUUID()}`);
  const interrupted = new AbortController();
  const interrupt = (): void => interrupted.abort();
  for (const name of INTERRUPTS) process.once(name, interrupt);
  try {
    await (kind === 'file' ? writeFile(draft, '', { flag: 'wx' }) : mkdir(draft));
    await write(draft, interrupted.signal);
    interrupted.signal.throwIfAborted();
    await rename(draft, resolve(output));
  } catch (error) {
    if (interrupted.signal.aborted) throw new VoxcastError('cancelled', 'Interrupted. Nothing was written.');
    const { syscall, code = '' } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    const [fault, cause] = FAULTS[code] ?? ['forbidden', `the file system refused (${code})`];
    throw new VoxcastError(fault, `Cannot write ${JSON.stringify(output)}: ${cause}.`);
  } finally {
    await rm(draft, { recursive: true, force: true }).catch(() => undefined);
    for (const name of INTERRUPTS) process.off(name, interrupt);
  }
}
