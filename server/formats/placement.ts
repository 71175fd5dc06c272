import { posix } from 'node:path';
import { Matrix44 } from '../../shared/geometry/matrix44.js';
import {
  scale,
  cross,
  dot,
  length,
  normalize,
  type ReadonlyVector3,
  type Vector3,
} from '../../shared/geometry/vector.js';
import type { VolumeGeometry } from '../../shared/geometry/volume-space.js';
import type { VolumeDescription } from '../../shared/protocol/methods/loading.js';
import type { VolumeHeader } from '../../shared/volume-params.js';
import { damaged } from './faults.js';
import { checkLimit } from './limits.js';

/** The millimetres in patient axes (LPS) from one voxel to the next along i, j and k, and the first voxel's centre. */
export interface Placement {
  steps: [Vector3, Vector3, Vector3];
  origin: ReadonlyVector3;
}

const MIN_SPACING_MM = 1e-6;
const MAX_SPACING_MM = 1e4;
const MAX_POSITION_MM = 1e6;

export function spansSpace(steps: Placement['steps']): boolean {
  return Math.abs(dot(cross(normalize(steps[0]), normalize(steps[1])), normalize(steps[2]))) > 1e-3;
}

/** The one gate for geometry from files: nothing that passes is infinite, flat or absurd. */
export function geometryOf(name: string, dimension: Vector3, { steps, origin }: Placement): VolumeGeometry {
  const spacing = steps.map(length) as Vector3;
  if (!spacing.every((mm) => mm >= MIN_SPACING_MM && mm <= MAX_SPACING_MM)) {
    throw damaged(name, `its voxel spacing is ${spacing.join(' × ')} mm`);
  }
  if (!spansSpace(steps)) throw damaged(name, 'its three axes lie in one plane');
  if (!origin.every((mm) => Math.abs(mm) <= MAX_POSITION_MM)) {
    throw damaged(name, `its position is ${origin.join(', ')} mm`);
  }
  // Adding 0 turns -0 into 0.
  const orientation = [...steps.flatMap((step) => [...normalize(step), 0]), ...origin, 1].map((value) => value + 0);
  return { dimension, spacing, orientation };
}

/** A volume's own description, or else the name of its file. Some programs write that name as the description. */
export function descriptionOf(name: string, own?: string): Pick<VolumeHeader, 'description' | 'describedByFileName'> {
  const fileName = posix.basename(name);
  const description = own ?? fileName;
  const stem = fileName.split('.')[0]!;
  const isFileName = description.includes(fileName) || (stem.length > 3 && description.includes(stem));
  return isFileName ? { description, describedByFileName: true } : { description };
}

/** The header of a volume that a program describes. Any scale in its orientation goes into the spacing. */
export function headerOf(name: string, described: VolumeDescription): VolumeHeader {
  const { dimension, spacing, modality = 'OT', description, units, frameOfReferenceUid } = described;
  checkLimit(name, dimension[0] * dimension[1], 'pixelsPerSlice', 'pixels a slice');
  const { orientation = new Matrix44().toArray() } = described;
  const column = (rank: number): Vector3 => orientation.slice(4 * rank, 4 * rank + 3) as Vector3;
  const steps = spacing.map((mm, axis) => scale(column(axis), mm)) as Placement['steps'];
  const geometry = geometryOf(name, dimension, { steps, origin: column(3) });
  return { ...geometry, modality, ...descriptionOf(name, description), units, frameOfReferenceUid, warnings: [] };
}
