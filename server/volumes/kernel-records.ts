// Writes the records of native/description.ts into the kernels' scratch space.
import type { Records } from '#description';

/** As scripts/kernel-description.js gives it. `type` is the field's type as written, without `Optional`. */
export interface RecordLayout<Field extends PropertyKey = string> {
  bytes: number;
  fields: Record<Field, { type: string; offset: number }>;
}

type Layouts = { [Name in keyof Records]: RecordLayout<keyof Records[Name]> };

const VECTOR_BYTES = 16;
const LANES = 4;
const ADDRESS_BYTES = 4;

const layoutsByModule = new WeakMap<WebAssembly.Module, Layouts>();

export function layoutsOf(kernels: WebAssembly.Module): Layouts {
  if (!layoutsByModule.has(kernels)) {
    const [section] = WebAssembly.Module.customSections(kernels, 'description');
    layoutsByModule.set(kernels, JSON.parse(new TextDecoder().decode(section)) as Layouts);
  }
  return layoutsByModule.get(kernels)!;
}

export class RecordWriter {
  private readonly bytes: Uint8Array;
  private readonly view: DataView;

  constructor(
    private readonly layouts: Layouts,
    { buffer }: WebAssembly.Memory,
    private readonly reserve: (bytes: number) => number,
  ) {
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
  }

  /** Writes a record with all that it refers to, and returns its address. Fields that it does not describe are passed over. */
  write<Name extends keyof Records>(name: Name, record: Records[Name]): number {
    return this.writeRow(name, [record])[0];
  }

  private zeroed(byteLength: number): number {
    const at = this.reserve(byteLength);
    this.bytes.fill(0, at, at + byteLength);
    return at;
  }

  private writeRow(name: string, records: object[]): [first: number, end: number] {
    const { bytes, fields } = this.layouts[name as keyof Records] as RecordLayout;
    // As `strideOf` in native/records.ts.
    const stride = bytes < VECTOR_BYTES ? bytes : Math.ceil(bytes / VECTOR_BYTES) * VECTOR_BYTES;
    const first = this.zeroed(records.length * stride);
    for (const [index, record] of records.entries()) {
      for (const [field, { type, offset }] of Object.entries(fields)) {
        const value: unknown = Reflect.get(record, field);
        if (value !== undefined) this.writeField(first + index * stride + offset, type, value);
      }
    }
    return [first, first + records.length * stride];
  }

  private writeField(at: number, type: string, value: unknown): void {
    switch (type) {
      case 'f32':
        return this.view.setFloat32(at, value as number, true);
      case 'i32':
      case 'u32':
      case 'usize':
        return this.view.setUint32(at, value as number, true);
      case 'bool':
        return this.view.setUint8(at, Number(value));
      case 'Splat':
        return this.writeField(at, 'v128', Array<unknown>(LANES).fill(value));
      case 'v128':
        return (value as number[]).forEach((lane, index) => this.view.setFloat32(at + 4 * index, lane, true));
      default:
        return this.view.setUint32(at, this.writeApart(type, value), true);
    }
  }

  /** For a field that holds an address. */
  private writeApart(type: string, value: unknown): number {
    if (ArrayBuffer.isView(value)) {
      const at = this.reserve(value.byteLength);
      this.bytes.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), at);
      return at;
    }
    if (type === 'Triple') return this.writeEach('Splat', VECTOR_BYTES, value as number[]);
    const listed = /^List<(\w+)>$/.exec(type)?.[1];
    if (listed) return this.writeEach('usize', ADDRESS_BYTES, this.writeRow(listed, value as object[]));
    return this.writeRow(type, [value as object])[0];
  }

  private writeEach(type: string, stride: number, values: number[]): number {
    const at = this.reserve(values.length * stride);
    for (const [index, value] of values.entries()) this.writeField(at + index * stride, type, value);
    return at;
  }
}
