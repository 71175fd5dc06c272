import { VoxcastError } from '../../shared/errors.js';

/** Each is far above any real study, and stated in docs/formats.md. */
export const LIMITS = {
  /** Under one path, the entries of archives included. */
  files: 200_000,
  /** Of DICOM images and TIFF pages under one path. */
  frames: 200_000,
  phases: 1024,
  pixelsPerSlice: 2 ** 26,
  /** What one archive, or one compressed file, may unpack to. */
  inflatedBytes: 2 ** 36,
  /** Archives within archives, the outermost included. */
  archiveDepth: 4,
  /** What the daemon keeps unpacked in its temporary folder, for all clients together. */
  temporaryBytes: 2 ** 34,
  /** One file may take there this many times its own size, or `temporaryBytesAtAnyRatio` if that is more. */
  temporaryRatio: 100,
  temporaryBytesAtAnyRatio: 2 ** 30,
  dicomHeaderBytes: 2 ** 28,
  textHeaderBytes: 2 ** 22,
  tiffTagBytes: 2 ** 25,
  /** Of one series from a PACS. */
  receivedBytes: 2 ** 34,
} as const;

/** Refuses an `amount` of `what` that the file or folder `name` claims, if that is past the limit. */
export function checkLimit(name: string, amount: number, limit: keyof typeof LIMITS, what: string): void {
  if (amount <= LIMITS[limit]) return;
  const message = `${JSON.stringify(name)} has ${amount} ${what}, and the limit is ${LIMITS[limit]}. Open a smaller part.`;
  throw new VoxcastError('limit-exceeded', message);
}
