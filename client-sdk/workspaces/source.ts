import { VoxcastError } from '../../shared/errors.js';
import type { RawDataset, VolumeChoice } from '../../shared/protocol/methods/loading.js';
import type { ArgsOf } from '../../shared/protocol/table.js';
import type { VolumeSource } from '../../shared/workspaces.js';
import type { CallOptions, Connection } from '../connection.js';
import type { ServerContext } from '../contexts/server-context.js';
import type { VolumeDataContext } from '../contexts/volume-data-context.js';

const isUploaded = (path: string): boolean => /^upload:\d+-/.test(path);

/** How a volume was made, if another connection can make it in the same way. */
export function sourceOf(connection: Connection, handle: number): VolumeSource | undefined {
  const { method, args, makes } = connection.journal.script.find((entry) => entry.makes.includes(handle)) ?? {};
  if (method === 'filterVolume') {
    const { volume, filter } = args as ArgsOf<'filterVolume'>;
    const source = sourceOf(connection, volume);
    return source && { ...source, filters: [...(source.filters ?? []), filter] };
  }
  if (method === 'loadRawFiles') {
    const raw = args as RawDataset;
    return raw.files.some(({ fileName }) => isUploaded(fileName)) ? undefined : { raw };
  }
  if (method !== 'loadVolume' && method !== 'loadDicomDirectory' && method !== 'loadVolume4D') return undefined;
  const choice = args as VolumeChoice & { path: string };
  if (isUploaded(choice.path)) return undefined;
  if (method === 'loadVolume4D') return { ...choice, phase: makes!.indexOf(handle) };
  return { ...choice, dicom: method === 'loadDicomDirectory' || undefined };
}

export async function loadSource(
  server: ServerContext,
  source: VolumeSource,
  options: CallOptions,
): Promise<VolumeDataContext> {
  const { filters = [], ...first } = source;
  let volume: VolumeDataContext;
  if ('raw' in first) {
    volume = await server.loadRawFiles(first.raw, options);
  } else {
    const { path, dicom, ...choice } = first;
    volume = await server[dicom ? 'loadDicomDirectory' : 'loadVolume'](path, { ...choice, ...options });
  }
  for (const filter of filters) {
    const before = volume;
    volume = await before.filter(filter, options).finally(() => before.releaseSessionResources());
  }
  return volume;
}

/** Runs `attempt` again, a few times, where another client has saved the workspace in the middle of it. */
export async function untilSteady<Result>(attempt: () => Promise<Result>, triesLeft = 4): Promise<Result> {
  return attempt().catch((error: unknown) => {
    if (triesLeft === 0 || !(error instanceof VoxcastError && error.details?.isReplaced)) throw error;
    return untilSteady(attempt, triesLeft - 1);
  });
}
