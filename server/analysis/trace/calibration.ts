// What the two ends of a trace tell about the channel between them.
import type { ReadonlyVector3 } from '../../../shared/geometry/vector.js';
import { Field, type Contrast, type Scan } from '../lumen/field.js';
import { bandOf, lumensAt, type Lumen } from '../lumen/lumen.js';
import type { Band } from '../lumen/rays.js';

/** How far down from the lumen's level to its background the floor lies, in each attempt. */
const FLOOR_SHARES = [0.3, 0.45, 0.6, 0.75];
/** Below this radius in voxels, blur keeps a vessel from reaching the true level of what is in it. */
const THIN_VOXELS = 3.5;

export interface Calibration {
  field: Field;
  ends: [Lumen, Lumen];
}

/**
 * Whether `other` can be part of the same tree as `model`. Marrow and lung hardly stand out from what is around them.
 * Muscle and organs stand out from fat, but are little brighter than what lies beside a vessel.
 */
function canContinue(model: Lumen, other: Lumen, field: Field): boolean {
  const contrast = model.level - model.surround;
  const leastLevel = model.surround + (isThin(other, field) ? 0.25 : 0.45) * contrast;
  return other.level >= leastLevel && other.level - other.surround >= 0.25 * contrast;
}

function isThin({ radiusMm }: Lumen, { voxelMm }: Field): boolean {
  return radiusMm < THIN_VOXELS * voxelMm;
}

/** 1 for two ends that hold the same, and less the more they differ. */
function similarity(a: Lumen, b: Lumen): number {
  const contrast = Math.max(a.level - a.background, b.level - b.background);
  return 1 / (1 + ((2 * (a.level - b.level)) / contrast) ** 2);
}

/** The pair of channels, of one kind, that best answers to the two points. */
export function calibrate(
  scan: Scan,
  contrasts: Contrast[],
  points: [ReadonlyVector3, ReadonlyVector3],
  maxRadiusMm: number,
): Calibration | undefined {
  const pairs = contrasts.flatMap((contrast) => {
    const field = new Field(scan, contrast);
    const [starts, ends] = points.map((point) => lumensAt(field, point, maxRadiusMm));
    return starts!.flatMap((a) => ends!.map((b) => ({ field, a, b, score: a.score * b.score * similarity(a, b) })));
  });
  const [best] = pairs.sort((one, other) => other.score - one.score);
  if (!best || !canContinue(best.a, best.b, best.field) || !canContinue(best.b, best.a, best.field)) return undefined;
  return { field: best.field, ends: [best.a, best.b] };
}

function ceilingOf({ field, ends }: Calibration): number {
  const headroom = ends.every((end) => isThin(end, field)) ? 1.2 : 0.45;
  const above = ({ level, background, noise }: Lumen): number =>
    level + Math.max(headroom * (level - background), 4 * noise);
  return Math.max(...ends.map(above));
}

/**
 * The bands to search in, strictest first. A strict band keeps out marrow and lung, and a lax one gets through a
 * narrowing. None reaches down to the tissue around either end.
 */
export function bandsFor(calibration: Calibration, hasBone: boolean): Band[] {
  const { ends } = calibration;
  const ceiling = hasBone ? ceilingOf(calibration) : Infinity;
  const lowest = Math.max(
    ...ends.map(({ surround, noise, level }) => surround + Math.max(1.5 * noise, (level - surround) / 10)),
  );
  const floors = FLOOR_SHARES.map((share) =>
    Math.max(Math.min(...ends.map((end) => bandOf(end, share).floor)), lowest),
  );
  return [...new Set(floors)]
    .filter((floor) => ends.every(({ level }) => floor < level))
    .map((floor) => ({ floor, ceiling }));
}
