import { VoxcastError, type ErrorCode } from '../client-sdk/index.js';

/** Where a command stands. */
export interface Place {
  file: string;
  line: number;
}

export function refuse(message: string, code: ErrorCode = 'invalid-argument'): never {
  throw new VoxcastError(code, message);
}

/** What programs' own boxes throw need not be ours. */
export function asVoxcastError(error: unknown): VoxcastError {
  if (error instanceof VoxcastError) return error;
  return new VoxcastError('internal', error instanceof Error ? error.message : String(error));
}

/** The same failure with a file and a line, unless it has a nearer one. What is typed at a prompt has none. */
export function placed(failure: unknown, place: Place | undefined): VoxcastError {
  const error = asVoxcastError(failure);
  if (!place || error.details?.line !== undefined) return error;
  return new VoxcastError(error.code, `${place.file}:${place.line}: ${error.message}`, { ...error.details, ...place });
}

/** Letters to add, drop, change or swap. */
function editDistance(a: string, b: string): number {
  const table = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [table[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2]![j - 2]! + 1 : Infinity;
      row[j] = Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + Number(a[i - 1] !== b[j - 1]), swapped);
    }
    table.push(row);
  }
  return table[a.length]![b.length]!;
}

/** The known name that was probably meant. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  const typed = name.toLowerCase().slice(0, 64);
  const costOf = (other: string): number =>
    Math.min(editDistance(typed, other), typed.length >= 4 && other.includes(typed) ? 1.5 : Infinity);
  return [...known]
    .map((other) => ({ other, cost: costOf(other.toLowerCase()) }))
    .filter(({ cost }) => cost <= Math.max(1, typed.length / 3) + 0.5 && cost < typed.length)
    .sort((a, b) => a.cost - b.cost)[0]?.other;
}

/** Fails with a near name, or else with `otherwise`. */
export function refuseUnknown(message: string, name: string, known: Iterable<string>, otherwise?: string): never {
  const names = [...known];
  const meant = nearest(name, names);
  const listing = names.length > 0 ? `Choose from ${names.join(', ')}.` : 'There are none.';
  return refuse(`${message} ${meant ? `Did you mean ${meant}?` : (otherwise ?? listing)}`, 'not-found');
}
