// Turns a route from node to node into a smooth line through the middle of the lumen.
import { arcLengths, distance, indexAtArc, resample, tangents } from '../../../shared/geometry/polyline.js';
import {
  add,
  dot,
  perAxis,
  scale,
  subtract,
  type ReadonlyVector3,
  type Vector3,
} from '../../../shared/geometry/vector.js';
import type { FindPathResult } from '../../../shared/protocol/methods/vessels.js';
import { distanceToWall } from '../lumen/rays.js';
import { cutSection, type Channel, type Section } from './section.js';

const ROUNDS = 4;
/** Millimetres of radius for each of length. */
const TAPER = 0.4;
/** Just under a millimetre, so that rounding never takes a gap over it. */
export const MAX_GAP_MM = 0.999;

/** Points, and the radius of the channel at each. */
export interface Line {
  points: Vector3[];
  radii: number[];
}

/** A Gaussian mean of each value's neighbours. Beyond its ends the series carries on its `trend`, or is mirrored. */
function blur(values: number[], sigmaAt: (index: number) => number, ends: 'trend' | 'mirror'): number[] {
  const last = values.length - 1;
  const valueAt = (at: number): number => {
    if (at >= 0 && at <= last) return values[at]!;
    const end = at < 0 ? 0 : last;
    return ends === 'trend' ? 2 * values[end]! - values[2 * end - at]! : values[2 * end - at]!;
  };
  return values.map((_, index) => {
    const sigma = sigmaAt(index);
    const reach = Math.min(Math.ceil(2.5 * sigma), last);
    let [sum, weights] = [0, 0];
    for (let away = -reach; away <= reach; away++) {
      const weight = Math.exp(-0.5 * (away / sigma) ** 2);
      sum += weight * valueAt(index + away);
      weights += weight;
    }
    return sum / weights;
  });
}

function blurVectors(vectors: Vector3[], sigmaAt: (index: number) => number, ends: 'trend' | 'mirror'): Vector3[] {
  const axes = [0, 1, 2].map((axis) =>
    blur(
      vectors.map((vector) => vector[axis]!),
      sigmaAt,
      ends,
    ),
  );
  return vectors.map((_, at) => perAxis((axis) => axes[axis]![at]!));
}

/** Radii that shrink well before a narrowing, so that the smoothing of a wide vessel does not drag the line out of a narrow branch. */
function tapered(radii: number[], gapMm: number): number[] {
  const sweep = (values: number[]): number[] => {
    let most = Infinity;
    return values.map((radius) => (most = Math.min(radius, most + TAPER * gapMm))).reverse();
  };
  return sweep(sweep(radii));
}

function evenly({ points, radii }: Line, gapMm: number): Line {
  const arcs = arcLengths(points);
  const even = resample(points, gapMm);
  const radiusAt = (at: number): number =>
    radii[Math.round(indexAtArc(arcs, at && (arcs.at(-1)! * at) / (even.length - 1)))]!;
  return { points: even, radii: even.map((_, at) => radiusAt(at)) };
}

function reversed({ points, radii }: Line): Line {
  return { points: points.toReversed(), radii: radii.toReversed() };
}

/** Shortens or lengthens a line so that it starts level with a point, which may be off to the side. */
function startAt({ points, radii }: Line, target: ReadonlyVector3, channel: Channel): Line {
  const slackMm = distance(points[0]!, target) + radii[0]!;
  const near = arcLengths(points).filter((arc) => arc <= slackMm).length;
  const distances = points.slice(0, Math.min(near, points.length - 1)).map((point) => distance(point, target));
  const first = distances.indexOf(Math.min(...distances));
  const course = tangents(points, (at) => Math.max(radii[at]!, channel.field.voxelMm))[first]!;
  const along = dot(subtract(target, points[first]!), course);
  const room = distanceToWall(channel.field, channel.band, points[first]!, scale(course, -1), 2 * slackMm);
  const shift = Math.min(
    Math.max(along, -Math.max(room - radii[first]! / 2, 0)),
    distance(points[first]!, points[first + 1]!) / 2,
  );
  return { points: [add(points[first]!, scale(course, shift)), ...points.slice(first + 1)], radii: radii.slice(first) };
}

function sectionsOf(channel: Channel, { points, radii }: Line): Section[] {
  const courses = tangents(points, (at) => Math.max(radii[at]!, 2 * channel.field.voxelMm));
  return points.map((point, at) => cutSection(channel, point, courses[at]!));
}

/** `ends` are the points that were asked for. The route has at least two points. */
export function centerLine(
  channel: Channel,
  route: Line,
  ends: [ReadonlyVector3, ReadonlyVector3],
  progress: (share: number) => void,
): FindPathResult {
  const { field } = channel;
  const gapMm = Math.min(field.voxelMm, MAX_GAP_MM);
  let line = evenly(route, gapMm);

  for (let round = 0; round < ROUNDS; round++) {
    progress(round / ROUNDS);
    const radii = tapered(line.radii, gapMm);
    const sigmaAt = (at: number): number => Math.max(0.6 * radii[at]!, 1.5 * field.voxelMm) / gapMm;
    const smooth = blurVectors(line.points, sigmaAt, 'trend');
    // Smoothing cuts corners. The offsets put that right, and are smoothed in turn so as not to bring the noise back.
    const sections = sectionsOf(channel, { points: smooth, radii });
    const offsets = blurVectors(
      sections.map(({ offset }) => offset),
      sigmaAt,
      'mirror',
    );
    line = {
      points: smooth.map((point, at) => add(point, offsets[at]!)),
      radii: sections.map(({ radiusMm }) => radiusMm),
    };
    line = evenly(reversed(startAt(reversed(startAt(line, ends[0], channel)), ends[1], channel)), gapMm);
  }

  const measured = sectionsOf(channel, line).map(({ radiusMm }) => radiusMm);
  const radii = blur(measured, () => (0.7 * field.voxelMm) / gapMm, 'mirror');
  return { path: line.points, radii, length: arcLengths(line.points).at(-1)! };
}
