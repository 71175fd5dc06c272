import type { Samples } from './source.js';

const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type SampleType = keyof typeof ARRAYS;

export function bytesPerSample(type: SampleType): number {
  return ARRAYS[type].BYTES_PER_ELEMENT;
}

export function integerType(bits: 8 | 16 | 32 | 64, signed: boolean): SampleType {
  return signed ? `int${bits}` : `uint${bits}`;
}

/** Views bytes as samples. Big-endian ones are swapped in place. */
export function samplesOf(bytes: Uint8Array, type: SampleType, bigEndian = false): Samples {
  const size = bytesPerSample(type);
  const aligned = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  if (bigEndian && size > 1) {
    Buffer.from(aligned.buffer, aligned.byteOffset, aligned.length)[`swap${(size * 8) as 16 | 32 | 64}`]();
  }
  const view = new ARRAYS[type](aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.length / size);
  return view instanceof BigInt64Array || view instanceof BigUint64Array ? Float64Array.from(view, Number) : view;
}

const MAX_KEPT_BYTES = 4 << 20;
let kept = Buffer.alloc(0);

/** Room for one slice, valid until this thread asks again. Fresh memory for every slice costs more than reading it. */
export function scratchBytes(length: number): Buffer {
  if (length > MAX_KEPT_BYTES) return Buffer.allocUnsafeSlow(length);
  if (kept.length < length) kept = Buffer.allocUnsafeSlow(length);
  return kept.subarray(0, length);
}
