// The curve through a row of planes, as plain data that can go to a thread.
import { VoxcastError } from '../../../shared/errors.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { arcLengths, between, indexAtArc, pointAtIndex } from '../../../shared/geometry/polyline.js';
import { add, normalize, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';
import type { CurveOptions } from '../../../shared/protocol/methods/vessels.js';

/** The straight pieces that a cubic's length is summed over, between two planes. */
const CUBIC_PIECES = 8;

/** One line of the picture: its middle, the direction along it, and the view direction. In volume space. */
export interface CrossSection {
  position: Vector3;
  side: Vector3;
  view: Vector3;
}

/** A vector for each plane. */
type CrossSections = { [Part in keyof CrossSection]: Vector3[] };

export interface Curve extends CrossSections {
  curvedAxis: 'x' | 'y';
  /** For a cubic: the distance of each plane from the first, along straight lines. */
  knots?: number[];
  /** The distance along the curve, at even steps of the planes' index. */
  arcs: number[];
}

/** The slope at a knot of the parabola through it and its neighbours. */
function slopeAt(vectors: Vector3[], knots: number[], at: number): Vector3 {
  const middle = Math.min(Math.max(at, 1), vectors.length - 2);
  const [before, after] = [knots[middle]! - knots[middle - 1]!, knots[middle + 1]! - knots[middle]!];
  const into = scale(subtract(vectors[middle]!, vectors[middle - 1]!), before && 1 / before);
  const outOf = scale(subtract(vectors[middle + 1]!, vectors[middle]!), after && 1 / after);
  return between(into, outOf, (before + 2 * (knots[at]! - knots[middle]!)) / (before + after || 1));
}

function interpolate(vectors: Vector3[], knots: number[] | undefined, index: number): Vector3 {
  const straight = pointAtIndex(vectors, index);
  const [from, share] = [Math.floor(index), index % 1];
  if (!knots || share === 0) return straight;
  // Hermite's cubic, as its departure from the chord.
  const chord = subtract(vectors[from + 1]!, vectors[from]!);
  const bowAt = (at: number): Vector3 =>
    subtract(scale(slopeAt(vectors, knots, at), knots[from + 1]! - knots[from]!), chord);
  return add(straight, scale(between(bowAt(from), scale(bowAt(from + 1), -1), share), share * (1 - share)));
}

export function makeCurve(planes: number[][], { curvedAxis = 'y', interpolation = 'cubic' }: CurveOptions): Curve {
  const matrices = planes.map((plane) => new Matrix44(plane));
  const position = matrices.map((matrix) => matrix.getOffsetVector());
  const knots = interpolation === 'cubic' && planes.length > 2 ? arcLengths(position) : undefined;
  const pieces = knots ? CUBIC_PIECES : 1;
  const steps = Array.from({ length: (planes.length - 1) * pieces + 1 }, (_, step) => step / pieces);
  const curve: Curve = {
    position,
    side: matrices.map((matrix) => normalize(curvedAxis === 'y' ? matrix.getXVector() : matrix.getYVector())),
    view: matrices.map((matrix) => normalize(matrix.getZVector())),
    curvedAxis,
    knots,
    arcs: arcLengths(steps.map((index) => interpolate(position, knots, index))),
  };
  if (lengthOf(curve) > 1e-6) return curve;
  throw new VoxcastError('invalid-argument', 'The planes are all in one place. Give them positions along a path.');
}

export function lengthOf({ arcs }: Curve): number {
  return arcs.at(-1)!;
}

/** Where a distance along the curve falls, as an index of its planes with a fraction. */
export function indexAt({ arcs, position }: Curve, arcMm: number): number {
  return (indexAtArc(arcs, arcMm) * (position.length - 1)) / (arcs.length - 1);
}

export function crossSectionAt({ position, side, view, knots }: Curve, index: number): CrossSection {
  return {
    position: interpolate(position, knots, index),
    side: normalize(interpolate(side, knots, index)),
    view: normalize(interpolate(view, knots, index)),
  };
}

/** A picture's two sizes, or a pixel's two coordinates, as those along the curve and across it; or back again. */
export function alongFirst<Value>({ curvedAxis }: Pick<Curve, 'curvedAxis'>, x: Value, y: Value): [Value, Value] {
  return curvedAxis === 'x' ? [x, y] : [y, x];
}
