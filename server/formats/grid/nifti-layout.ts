import type { SampleType } from '../samples.js';

type Kind = 'Uint8' | 'Int16' | 'Int32' | 'BigInt64' | 'Float32' | 'Float64';
type Slot = [offset: number, kind: Kind];

const KIND_BYTES: Record<Kind, number> = { Uint8: 1, Int16: 2, Int32: 4, BigInt64: 8, Float32: 4, Float64: 8 };

/** Where the fields of nifti1.h and of nifti2.h lie. */
// prettier-ignore
const FIELDS = {
  sizeof_hdr: [[0, 'Int32'], [0, 'Int32']],
  dim: [[40, 'Int16'], [16, 'BigInt64']],
  intent_code: [[68, 'Int16'], [504, 'Int32']],
  datatype: [[70, 'Int16'], [12, 'Int16']],
  bitpix: [[72, 'Int16'], [14, 'Int16']],
  pixdim: [[76, 'Float32'], [104, 'Float64']],
  vox_offset: [[108, 'Float32'], [168, 'BigInt64']],
  scl_slope: [[112, 'Float32'], [176, 'Float64']],
  scl_inter: [[116, 'Float32'], [184, 'Float64']],
  xyzt_units: [[123, 'Uint8'], [500, 'Int32']],
  toffset: [[136, 'Float32'], [216, 'Float64']],
  cal_max: [[124, 'Float32'], [192, 'Float64']],
  cal_min: [[128, 'Float32'], [200, 'Float64']],
  qform_code: [[252, 'Int16'], [344, 'Int32']],
  sform_code: [[254, 'Int16'], [348, 'Int32']],
  /** quatern_b, c and d, then qoffset_x, y and z. */
  quatern: [[256, 'Float32'], [352, 'Float64']],
  /** srow_x, y and z. */
  srow: [[280, 'Float32'], [400, 'Float64']],
  /** Analyze 7.5 has these two where NIfTI-1 has its transforms. SPM keeps an origin in the second. */
  orient: [[252, 'Uint8'], [344, 'Uint8']],
  originator: [[253, 'Int16'], [345, 'Int16']],
} satisfies Record<string, [Slot, Slot]>;

export const VERSIONS = {
  1: { headerBytes: 348, magicAt: 344, descriptionAt: 148 },
  2: { headerBytes: 540, magicAt: 4, descriptionAt: 240 },
} as const;

export const DESCRIPTION_BYTES = 80;
/** Between the header and the voxels of a single file, to say whether extensions follow. */
export const EXTENDER_BYTES = 4;

export const DATA_TYPES = new Map<number, SampleType>([
  [2, 'uint8'],
  [4, 'int16'],
  [8, 'int32'],
  [16, 'float32'],
  [64, 'float64'],
  [256, 'int8'],
  [512, 'uint16'],
  [768, 'uint32'],
  [1024, 'int64'],
  [1280, 'uint64'],
]);

/** The numeric fields of a NIfTI header, for reading and writing. */
export class NiftiFields {
  private readonly view: DataView;

  constructor(
    bytes: Uint8Array,
    readonly version: 1 | 2,
    readonly bigEndian = false,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get(field: keyof typeof FIELDS, index = 0): number {
    const [offset, kind] = FIELDS[field][this.version - 1]!;
    return Number(this.view[`get${kind}`](offset + index * KIND_BYTES[kind], !this.bigEndian));
  }

  getAll(field: keyof typeof FIELDS, count: number): number[] {
    return Array.from({ length: count }, (_, index) => this.get(field, index));
  }

  set(field: keyof typeof FIELDS, ...values: number[]): void {
    const [offset, kind] = FIELDS[field][this.version - 1]!;
    values.forEach((value, index) => {
      const at = offset + index * KIND_BYTES[kind];
      if (kind === 'BigInt64') this.view.setBigInt64(at, BigInt(value), !this.bigEndian);
      else this.view[`set${kind}`](at, value, !this.bigEndian);
    });
  }
}
