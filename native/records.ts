// Records are unmanaged classes in scratch space. These are the types of their fields, and the ways along rows of them.

/** A float, in all four lanes. */
export type Splat = v128;

/** The addresses of arrays, which the daemon gives as typed arrays. */
export type Bytes = usize;
export type Ints = usize;
export type Words = usize;
export type Floats = usize;

/** The daemon may leave it out, and it is then 0. */
export type Optional<Field> = Field;

/** A row of records, which the daemon gives as an array. */
@unmanaged
export class List<Record> {
  first: Record;
  end: Record;
}

@inline
export function none<Record>(): Record {
  return changetype<Record>(0);
}

/** Whether an optional record or array is there. */
@inline
export function isGiven<Field>(field: Field): bool {
  return changetype<usize>(field) !== 0;
}

@inline
export function strideOf<Record>(): usize {
  // Records with vectors are aligned for them.
  return offsetof<Record>() < 16 ? offsetof<Record>() : (offsetof<Record>() + 15) & ~15;
}

@inline
export function after<Record>(record: Record, count: i32 = 1): Record {
  return changetype<Record>(changetype<usize>(record) + <usize>count * strideOf<Record>());
}

@inline
export function countOf<Record>(first: Record, end: Record): i32 {
  return <i32>((changetype<usize>(end) - changetype<usize>(first)) / strideOf<Record>());
}
