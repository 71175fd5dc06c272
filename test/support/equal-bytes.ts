import { expect } from 'vitest';

const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);

// `toEqual` walks a picture element by element, which takes long. Whatever differs is left to it, for its message.
expect.addEqualityTesters([
  (a, b) => (ArrayBuffer.isView(a) && a.constructor === b?.constructor && bytesOf(a).equals(bytesOf(b))) || undefined,
]);
