import { bytesOf, COLUMNS, ORIGIN, ROWS, SLICES, stepsOf, volumeValues } from './phantom.js';

export const ras = ([x, y, z]) => [-x, -y, z];
const lines = (fields, separator) =>
  Object.entries(fields).flatMap(([field, value]) => (value === undefined ? [] : [field + separator + value]));

export function nrrdOf(fields = {}, data = bytesOf(volumeValues()), steps = stepsOf()) {
  const all = {
    type: 'short',
    dimension: 3,
    space: 'left-posterior-superior',
    sizes: `${COLUMNS} ${ROWS} ${SLICES}`,
    'space directions': steps.map((step) => `(${step})`).join(' '),
    'space origin': `(${ORIGIN})`,
    endian: 'little',
    encoding: 'raw',
    ...fields,
  };
  return Buffer.concat([Buffer.from(['NRRD0004', ...lines(all, ': '), '', ''].join('\n')), Buffer.from(data)]);
}

export function metaImageOf(fields = {}, data = bytesOf(volumeValues()), steps = stepsOf()) {
  const { ElementDataFile = 'LOCAL', ...rest } = fields;
  const all = {
    ObjectType: 'Image',
    NDims: 3,
    DimSize: `${COLUMNS} ${ROWS} ${SLICES}`,
    ElementSpacing: steps.map((step) => Math.hypot(...step)).join(' '),
    TransformMatrix: steps.flatMap((step) => step.map((mm) => mm / Math.hypot(...step))).join(' '),
    Offset: ORIGIN.join(' '),
    ElementType: 'MET_SHORT',
    ...rest,
    ElementDataFile,
  };
  return Buffer.concat([Buffer.from([...lines(all, ' = '), ''].join('\n')), Buffer.from(data)]);
}

/** A NIfTI header, by the offsets of nifti1.h and nifti2.h, with the four bytes that follow it. */
export function niftiHeaderOf(options = {}) {
  const { version = 1, big = false, steps = stepsOf(), unitMm = 1, units = 2, phases = 1, datatype = 4 } = options;
  const { sform = 1, quaternion, qfac = 1, slope = 0, intercept = 0, magic = `n+${version}` } = options;
  const { size = [COLUMNS, ROWS, SLICES] } = options;
  const header = Buffer.alloc(version === 1 ? 352 : 544);
  const put = (one, two, values) => {
    const [offset, Type] = version === 1 ? one : two;
    bytesOf(values, Type, big).copy(header, offset);
  };
  const floats = (one, two, values) => put([one, Float32Array], [two, Float64Array], values);
  const columns = [...steps, ORIGIN].map((vector) => ras(vector).map((mm) => mm / unitMm));
  put([0, Int32Array], [0, Int32Array], [header.length - 4]);
  put([40, Int16Array], [16, BigInt64Array], [phases > 1 ? 4 : 3, ...size, phases, 1, 1, 1]);
  put([70, Int16Array], [12, Int16Array], [datatype]);
  floats(76, 104, [qfac, ...columns.slice(0, 3).map((step) => Math.hypot(...step))]);
  put([108, Float32Array], [168, BigInt64Array], [magic.includes('+') ? header.length : 0]);
  floats(112, 176, [slope, intercept]);
  put([123, Uint8Array], [500, Int32Array], [units]);
  put([252, Int16Array], [344, Int32Array], [quaternion ? 1 : 0, sform]);
  floats(256, 352, [...(quaternion ?? [0, 0, 0]), ...columns[3]]);
  if (sform)
    floats(
      280,
      400,
      [0, 1, 2].flatMap((row) => columns.map((column) => column[row])),
    );
  header.write(magic, version === 1 ? 344 : 4);
  return header;
}

export const niftiOf = (options = {}, data = bytesOf(volumeValues(options.steps), Int16Array, options.big)) =>
  Buffer.concat([niftiHeaderOf(options), data]);
