import { add, perAxis, scale, type Vector3 } from '../../../shared/geometry/vector.js';
import { truncated, unsupported } from '../faults.js';
import { descriptionOf, geometryOf, type Placement } from '../placement.js';
import type { SampleType } from '../samples.js';
import { NO_ORIENTATION, NO_SPACING, shapeOf, type Grid } from './grid.js';
import { swapRasAndLps } from './nifti-space.js';

/** Where the fields of FreeSurfer's header lie. All are big-endian. */
const AT = { version: 0, sizes: 4, type: 20, hasPlacement: 28, spacing: 30, directions: 42, center: 78, samples: 284 };

const TYPES = new Map<number, SampleType>([
  [0, 'uint8'],
  [1, 'int32'],
  [3, 'float32'],
  [4, 'int16'],
  [10, 'uint16'],
]);

/** What FreeSurfer assumes where a file says nothing, in RAS. */
const CORONAL: Placement['steps'] = [
  [-1, 0, 0],
  [0, 0, -1],
  [0, 1, 0],
];

const sizesOf = (head: Buffer): number[] => [0, 1, 2, 3].map((axis) => head.readInt32BE(AT.sizes + 4 * axis));

/** MGH has no magic. The low byte of its version is 1, and either its name agrees or its whole header does. */
export function isMgh(name: string, head: Buffer): boolean {
  if (head.length < AT.spacing || head[AT.version] !== 0 || head[AT.version + 3] !== 1) return false;
  if (/\.(mgh|mgz|mgh\.gz)$/i.test(name)) return true;
  if (head.length < AT.samples || head.readInt16BE(AT.hasPlacement) !== 1) return false;
  const isUnit = (direction: Vector3): boolean => Math.abs(Math.hypot(...direction) - 1) < 1e-2;
  return TYPES.has(head.readInt32BE(AT.type)) && directionsOf(head).every(isUnit);
}

const vectorAt = (head: Buffer, at: number): Vector3 => perAxis((axis) => head.readFloatBE(at + 4 * axis));
const directionsOf = (head: Buffer): Vector3[] => [0, 1, 2].map((axis) => vectorAt(head, AT.directions + 12 * axis));

export function parseMgh(name: string, head: Buffer): Grid {
  if (head.length < AT.samples) throw truncated(name, 'it ends inside its header');
  const { dimension, phases } = shapeOf(name, sizesOf(head));
  if (dimension[1] === 1 && dimension[2] === 1) throw unsupported(name, 'it holds values on a surface, not a volume');
  const type = TYPES.get(head.readInt32BE(AT.type));
  if (!type) throw unsupported(name, `its type ${head.readInt32BE(AT.type)} is not one of real, grey values`);
  const isPlaced = head.readInt16BE(AT.hasPlacement) > 0;
  const doubts = isPlaced ? [] : [NO_ORIENTATION, NO_SPACING];
  const spacing = vectorAt(head, AT.spacing);
  const steps = isPlaced ? directionsOf(head).map((direction, axis) => scale(direction, spacing[axis]!)) : CORONAL;
  // The centre is that of the voxel at half of each size, not of the volume.
  const center: Vector3 = isPlaced ? vectorAt(head, AT.center) : [0, 0, 0];
  const origin = steps.reduce((point, step, axis) => add(point, scale(step, -dimension[axis]! / 2)), center);
  const placement = { steps: steps.map(swapRasAndLps) as Placement['steps'], origin: swapRasAndLps(origin) };
  return {
    format: 'mgh',
    header: { ...geometryOf(name, dimension, placement), modality: 'OT', ...descriptionOf(name), warnings: doubts },
    doubts,
    phases,
    incidental: true,
    hasFooter: true,
    samples: { type, bigEndian: true, slope: 1, intercept: 0 },
    encoding: 'raw',
    dataFiles: 'attached',
    start: 0,
    lineSkip: 0,
    byteSkip: AT.samples,
  };
}
