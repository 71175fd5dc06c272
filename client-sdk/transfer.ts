import { VoxcastError } from '../shared/errors.js';
import type { LoadedVolume, VolumeDescription } from '../shared/protocol/methods/loading.js';
import type { WireSampleType } from '../shared/protocol/methods/transfer.js';
import type { CallOptions, Connection } from './connection.js';
import { UploadContext } from './contexts/upload-context.js';
import { onlyRising } from './restore/pending-calls.js';

/** A `File` from a file input or a drop, or bytes with a name such as `ct/1.dcm`. */
export type UploadFile =
  | File
  | {
      /** Its path within the upload. */
      name: string;
      /** Its content. */
      data: Blob | ArrayBuffer | Uint8Array;
    };

/** The arrays that `createVolume` takes. In them i runs fastest, then j, then k. */
export type VolumeSamples =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** Small enough not to hold up other calls on the same socket for long. */
const CHUNK_BYTES = 1 << 20;
const CHUNKS_AHEAD = 4;

const sizeOf = (data: Blob | Uint8Array): number => (data instanceof Blob ? data.size : data.length);

/** The sources end to end, so that small files share a message and a large one is never read whole. */
async function* chunksOf(sources: (Blob | Uint8Array)[]): AsyncGenerator<Uint8Array> {
  // A chunk is encoded before the next is asked for, so one buffer serves all.
  const chunk = new Uint8Array(CHUNK_BYTES);
  let filled = 0;
  for (const source of sources) {
    for (let start = 0; start < sizeOf(source);) {
      const end = Math.min(start + CHUNK_BYTES - filled, sizeOf(source));
      chunk.set(
        source instanceof Blob ? await readBlob(source.slice(start, end)) : source.subarray(start, end),
        filled,
      );
      [filled, start] = [(filled + end - start) % CHUNK_BYTES, end];
      if (filled === 0) yield chunk;
    }
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}

async function readBlob(blob: Blob): Promise<Uint8Array> {
  const buffer = await blob.arrayBuffer().catch((error: Error) => {
    throw new VoxcastError('invalid-argument', `A file to upload cannot be read (${error.name}). Choose it again.`);
  });
  return new Uint8Array(buffer);
}

export async function send(
  sources: (Blob | Uint8Array)[],
  write: (data: Uint8Array) => Promise<void>,
  onProgress: CallOptions['onProgress'],
): Promise<void> {
  const chunkCount = Math.ceil(sources.reduce((sum, source) => sum + sizeOf(source), 0) / CHUNK_BYTES);
  const unanswered: Promise<void>[] = [];
  let answered = 0;
  const awaitOldest = async (): Promise<void> => {
    await unanswered.shift();
    onProgress?.(Math.floor((99 * ++answered) / chunkCount));
  };
  for await (const chunk of chunksOf(sources)) {
    const reply = write(chunk);
    // Its failure is met when it is the oldest.
    reply.catch(() => undefined);
    if (unanswered.push(reply) === CHUNKS_AHEAD) await awaitOldest();
  }
  while (unanswered.length > 0) await awaitOldest();
}

function named(file: UploadFile): { name: string; data: Blob | Uint8Array } {
  if (file instanceof Blob) return { name: file.webkitRelativePath || file.name, data: file };
  const { name, data } = file ?? {};
  if (data instanceof ArrayBuffer) return { name, data: new Uint8Array(data) };
  if (ArrayBuffer.isView(data)) return { name, data: new Uint8Array(data.buffer, data.byteOffset, data.byteLength) };
  if (data instanceof Blob) return { name, data };
  throw new VoxcastError('invalid-argument', 'A file to upload is a File, or { name, data } with bytes or a Blob.');
}

/** Runs a transfer of several calls. It starts again if the daemon that had its first part has been replaced. */
export async function transfer<Result>(
  connection: Connection,
  { onProgress, signal }: CallOptions,
  run: (options: CallOptions) => Promise<Result>,
): Promise<Result> {
  const options = { onProgress: onlyRising(onProgress), signal };
  connection.underWay++;
  try {
    for (;;) {
      const { restores } = connection;
      try {
        return await run(options);
      } catch (error) {
        if (connection.restores === restores || (error as VoxcastError).code !== 'not-found') throw error;
      }
    }
  } finally {
    connection.underWay--;
  }
}

export const release = (connection: Connection, handle: number): Promise<void> =>
  connection.call('release', { handle }).catch(() => undefined);

export function uploadFiles(
  connection: Connection,
  files: Iterable<UploadFile>,
  options: CallOptions,
): Promise<UploadContext> {
  let all: ReturnType<typeof named>[] | undefined;
  return transfer(connection, options, (each) => sendFiles(connection, (all ??= Array.from(files, named)), each));
}

async function sendFiles(
  connection: Connection,
  all: ReturnType<typeof named>[],
  { onProgress, signal }: CallOptions,
): Promise<UploadContext> {
  const announced = all.map(({ name, data }) => ({ name, size: sizeOf(data) }));
  const { upload } = await connection.call('beginUpload', { files: announced }, { signal });
  try {
    const write = (data: Uint8Array): Promise<void> => connection.call('writeUpload', { upload, data }, { signal });
    await send(
      all.map(({ data }) => data),
      write,
      onProgress,
    );
    const { path } = await connection.call('finishUpload', { upload }, { onProgress, signal });
    return new UploadContext(connection, upload, path);
  } catch (error) {
    await release(connection, upload);
    throw error;
  }
}

export function createVolume(
  connection: Connection,
  samples: VolumeSamples,
  described: VolumeDescription & CallOptions,
): Promise<LoadedVolume> {
  return transfer(connection, described, (each) => sendSamples(connection, samples, { ...described, ...each }));
}

async function sendSamples(
  connection: Connection,
  samples: VolumeSamples,
  { onProgress, signal, ...described }: VolumeDescription & CallOptions,
): Promise<LoadedVolume> {
  if (!ArrayBuffer.isView(samples)) {
    throw new VoxcastError('invalid-argument', 'The samples must be a typed array, such as an Int16Array.');
  }
  const type = String(samples[Symbol.toStringTag])
    .replace(/(Clamped)?Array$/, '')
    .toLowerCase() as WireSampleType;
  const { incoming } = await connection.call('beginVolume', { ...described, type }, { signal });
  try {
    const expected = described.dimension.reduce((product, size) => product * size);
    if (samples.length !== expected) {
      const message = `There are ${samples.length} samples, and a dimension of ${described.dimension.join('×')} needs ${expected}.`;
      throw new VoxcastError('invalid-argument', message);
    }
    const write = (data: Uint8Array): Promise<void> => connection.call('writeVolume', { incoming, data }, { signal });
    await send([new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength)], write, onProgress);
    return await connection.call('finishVolume', { incoming }, { onProgress, signal });
  } finally {
    await release(connection, incoming);
  }
}
