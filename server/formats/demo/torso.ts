import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { perAxis, type Vector3 } from '../../../shared/geometry/vector.js';
import { sourceOf, type SliceReader, type VolumeSource } from '../source.js';
import { HU, torsoShapes } from './anatomy.js';
import type { Shape } from './shapes.js';

export const TORSO_PATH = 'demo:torso';

const DIMENSION: Vector3 = [256, 192, 240];
const SPACING: Vector3 = [1.25, 1.25, 1.5];
const FIRST_VOXEL = perAxis((axis) => ((1 - DIMENSION[axis]) / 2) * SPACING[axis]);
const COLUMN_XS = Float64Array.from({ length: DIMENSION[0] }, (_, i) => FIRST_VOXEL[0] + i * SPACING[0]);
/** Edges fade over this width, as a scanner blurs them. */
const EDGE_MM = 3;
const NOISE_HU = 20;

let shapes: Shape[] | undefined;

/**
 * A slice being painted. Shapes of one value in a row are one solid: a voxel is covered by the most that any of them
 * covers it. Blending each over the last would swell the joints.
 */
interface Canvas {
  values: Float32Array;
  covers: Float32Array;
}

function paint({ values, covers }: Canvas, shape: Shape, z: number): void {
  const [columns] = DIMENSION;
  const [[firstI, lastI], [firstJ, lastJ]] = ([0, 1] as const).map((axis) => [
    Math.max(Math.ceil((shape.from[axis] - EDGE_MM - FIRST_VOXEL[axis]) / SPACING[axis]), 0),
    Math.min(Math.floor((shape.to[axis] + EDGE_MM - FIRST_VOXEL[axis]) / SPACING[axis]), DIMENSION[axis] - 1),
  ]) as [[number, number], [number, number]];
  const xs = COLUMN_XS.subarray(firstI, lastI + 1);
  const row = new Float64Array(xs.length);
  for (let j = firstJ; j <= lastJ; j++) {
    row.set(xs);
    shape.measureRow(row, FIRST_VOXEL[1] + j * SPACING[1], z);
    for (let i = firstI; i <= lastI; i++) {
      const depth = 0.5 - row[i - firstI]! / EDGE_MM;
      if (depth <= 0) continue;
      const cover = depth >= 1 ? 1 : depth * depth * (3 - 2 * depth);
      const at = j * columns + i;
      if (cover <= covers[at]!) continue;
      values[at]! += ((cover - covers[at]!) / (1 - covers[at]!)) * (shape.value - values[at]!);
      covers[at] = cover;
    }
  }
}

/** From -1 to 1, most often near 0, and the same for a voxel every time. */
function noise(voxel: number): number {
  let bits = Math.imul(voxel ^ (voxel >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 12), 0x297a2d39);
  bits ^= bits >>> 15;
  return ((bits & 0xffff) + (bits >>> 16)) / 0xffff - 1;
}

export const torsoReader: SliceReader<null> = {
  name: 'demo-torso',
  readPart(_plan, index, sink) {
    const z = FIRST_VOXEL[2] + index * SPACING[2];
    const values = new Float32Array(DIMENSION[0] * DIMENSION[1]).fill(HU.air);
    const covers = new Float32Array(values.length);
    const met = (shapes ??= torsoShapes()).filter(({ from, to }) => z > from[2] - EDGE_MM && z < to[2] + EDGE_MM);
    for (const [rank, shape] of met.entries()) {
      if (shape.value !== met[rank - 1]?.value) covers.fill(0);
      paint({ values, covers }, shape, z);
    }
    const samples = new Int16Array(values.length);
    for (let at = 0; at < values.length; at++) {
      samples[at] = Math.round(values[at]! + NOISE_HU * noise(index * values.length + at));
    }
    sink({ index, samples, slope: 1, intercept: 0 });
  },
};

/** A generated CT of a chest and abdomen, so that there is something to see without any data. */
export function torsoSource(): VolumeSource {
  const header = {
    dimension: DIMENSION,
    spacing: SPACING,
    orientation: Matrix44.createTranslateMatrix(FIRST_VOXEL).toArray(),
    modality: 'CT',
    units: 'HU',
    description: 'Generated torso phantom',
    seriesUid: TORSO_PATH,
    warnings: [],
  };
  // With an origin it is shared among clients, like any scan.
  const origin = { files: [], stamps: [], key: TORSO_PATH };
  return { ...sourceOf(header, torsoReader, null, DIMENSION[2]), origin };
}
