import { VoxcastError } from '../../shared/errors.js';

/** What kind of unforeseen error arose, and where in the code. It has none of the error's text, which may quote data. */
export interface FaultPlace {
  kind: string;
  frames: string[];
}

export function placeOf(error: unknown): FaultPlace {
  if (error instanceof VoxcastError && error.details?.place) return error.details.place as FaultPlace;
  if (!(error instanceof Error)) return { kind: typeof error, frames: [] };
  const lines = (error.stack ?? '').replace(error.message, '').split('\n');
  return { kind: error.constructor.name, frames: lines.flatMap((line) => /^ {4}at (.+)$/.exec(line)?.[1] ?? []) };
}
