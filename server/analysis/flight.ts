// Auto-navigation: moves a camera along the lumen that it is in, towards the longest view and away from the walls.
import { Matrix44 } from '../../shared/geometry/matrix44.js';
import { between } from '../../shared/geometry/polyline.js';
import { add, cross, dot, normalize, perpendicular, scale, type Vector3 } from '../../shared/geometry/vector.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task } from '../threads/task.js';
import type { Volume } from '../volumes/volume.js';
import { Field, scanOf, type Scan } from './lumen/field.js';
import { bandOf, DEFAULT_MAX_RADIUS_MM, lumensAt } from './lumen/lumen.js';
import { ALL_ROUND, distanceToWall, meanEnd, quantile, ringAround, spreadOverCap, type Band } from './lumen/rays.js';

const RADII_PER_SECOND = 1.5;
// Lengths from here on are in radii of the lumen.
const LONGEST_STRIDE = 0.2;
/** Looking farther ahead cuts corners. */
const SIGHT = 5;
/** Where no view is longer, the lumen ends. */
const DEAD_END = 1.6;
/** The distances over which the camera turns to a new course, and comes back to the middle. */
const [TURNING, CENTRING] = [0.8, 0.6];
/** How far ahead the middle is taken, in order of preference. */
const LEADS = [0.6, 0, 1.2];
/** The camera comes no nearer to a wall. */
const BERTH = 0.35;
/** The wall is taken to be this far from the lumen's value to its background's: before any that is drawn. */
const WALL_SHARE = 0.25;
const REACH_MM = 3 * DEFAULT_MAX_RADIUS_MM;
/** Ahead is z. They reach 75° from it. */
const LOOKS = spreadOverCap(160, 0.26);
/** Looks within 30° of the best one see the same passage. */
const SAME_PASSAGE = Math.cos(Math.PI / 6);

/** The lumen that a flight keeps to. */
interface Medium {
  contrast: 'bright' | 'dark';
  band: Band;
}

interface Pose {
  position: Vector3;
  /** The way that it travels, and its screen's right. */
  course: Vector3;
  right: Vector3;
}

type Sounder = (from: Vector3, directions: Vector3[]) => number[];

function mediumAt(scan: Scan, point: Vector3): Medium | undefined {
  const holds = ({ contrast, band }: Medium): boolean => new Field(scan, contrast).at(point) >= band.floor;
  if (!new Field(scan, 'bright').contains(point)) return undefined;
  const found = (['bright', 'dark'] as const).flatMap((contrast) =>
    lumensAt(new Field(scan, contrast), point, DEFAULT_MAX_RADIUS_MM).map((lumen) => {
      const band = bandOf(
        lumen,
        Math.min(Math.max(WALL_SHARE, (3 * lumen.noise) / (lumen.level - lumen.background)), 0.5),
      );
      return { contrast, band, merit: lumen.merit };
    }),
  );
  return found.filter(holds).sort((a, b) => b.merit - a.merit)[0];
}

/** The direction of the passage that leads farthest, with a liking for straight on. Nothing at a dead end. */
function passageFrom({ position, course, right }: Pose, radiusMm: number, sound: Sounder): Vector3 | undefined {
  const down = cross(course, right);
  const looks = LOOKS.map(([x, y, z]) => add(add(scale(right, x), scale(down, y)), scale(course, z)));
  const views = sound(position, looks).map((mm) => Math.min(mm / radiusMm, SIGHT));
  const appeals = views.map((view, at) => view * (1 + LOOKS[at]![2]));
  const best = appeals.indexOf(Math.max(...appeals));
  if (views[best]! < DEAD_END) return undefined;
  const weights = views.map((view, at) => (dot(looks[at]!, looks[best]!) > SAME_PASSAGE ? view ** 4 : 0));
  const middle = normalize(meanEnd(looks, weights));
  // Between two branches that part slowly, the middle is the ridge.
  return sound(position, [middle])[0]! > (2 / 3) * views[best]! * radiusMm ? middle : looks[best];
}

/** From a point to the middle of the cross-section at right angles to an axis. */
function toMiddle(point: Vector3, axis: Vector3, radiusMm: number, sound: Sounder): Vector3 {
  const ring = ringAround(axis, 24);
  return scale(
    meanEnd(
      ring,
      sound(point, ring).map((mm) => Math.min(mm, 1.5 * radiusMm)),
    ),
    2,
  );
}

/** The pose after a stride of so many radii, or nothing where it cannot be made. */
function stride(pose: Pose, radii: number, field: Field, sound: Sounder): Pose | undefined {
  const walls = sound(pose.position, ALL_ROUND);
  const radiusMm = quantile(
    walls.map((wall, ray) => (wall + walls[ray ^ 1]!) / 2),
    0.25,
  );
  const isOpen = radiusMm > DEFAULT_MAX_RADIUS_MM;
  const passage = isOpen || radiusMm < field.voxelMm ? undefined : passageFrom(pose, radiusMm, sound);
  if (!passage) return undefined;
  const course = normalize(between(pose.course, passage, 1 - Math.exp(-radii / TURNING)));
  // A camera that faces away from the passage turns before it gathers speed.
  const ahead = add(pose.position, scale(passage, radii * radiusMm * dot(course, passage) ** 2));
  // Just before a fork the middle is in front of the ridge. The middle of the branch, farther on, leads past it.
  for (const lead of LEADS) {
    const offset = toMiddle(add(pose.position, scale(passage, lead * radiusMm)), passage, radiusMm, sound);
    const position = add(ahead, scale(offset, 1 - Math.exp(-radii / CENTRING)));
    const clearance = Math.min(...sound(position, ALL_ROUND));
    const isClear = clearance > 0 && clearance >= Math.min(BERTH * radiusMm, ...walls);
    if (isClear) return { position, course, right: perpendicular(course, pose.right) };
  }
  return undefined;
}

interface Leg {
  scan: Scan;
  transform: number[];
  /** How far to go, in radii of the lumen. Below 0 is backwards. */
  radii: number;
  medium?: Medium;
}

/** The camera at the end of a leg, or as far as it gets. Nothing if it cannot move at all. */
function fly({ scan, transform, radii }: Leg, { contrast, band }: Medium): number[] | undefined {
  const field = new Field(scan, contrast);
  const sound: Sounder = (from, directions) =>
    directions.map((ray) => distanceToWall(field, band, from, ray, Math.min(REACH_MM, field.exitMm(from, ray))));
  const camera = new Matrix44(transform);
  const course = scale(normalize(camera.getZVector()), Math.sign(radii));
  const start: Pose = { position: camera.getOffsetVector(), course, right: perpendicular(course, camera.getXVector()) };
  const strides = Math.ceil(Math.abs(radii) / LONGEST_STRIDE);
  let pose = start;
  for (let made = 0; made < strides; made++) {
    const next = stride(pose, Math.abs(radii) / strides, field, sound);
    if (!next) break;
    pose = next;
  }
  if (pose === start) return undefined;
  const forward = scale(pose.course, Math.sign(radii));
  return new Matrix44(pose.right, cross(forward, pose.right), forward, pose.position).toArray();
}

export const flightTask: Task<Leg, { transform: number[]; medium: Medium } | undefined> = {
  name: 'fly',
  prepare: (leg) => () => {
    const flyIn = (medium?: Medium): { transform: number[]; medium: Medium } | undefined => {
      const transform = medium && fly(leg, medium);
      return transform && { transform, medium };
    };
    // Where the lumen that it knows leads no farther, the walls may have changed, or the camera been put elsewhere.
    return flyIn(leg.medium) ?? flyIn(mediumAt(leg.scan, new Matrix44(leg.transform).getOffsetVector()));
  },
};

/** The flight of one engine's camera. It remembers the lumen, so that its walls do not shift on the way. */
export class Flight {
  private readonly media = new WeakMap<Volume, Medium | undefined>();

  constructor(private readonly pool: ThreadPool) {}

  /** The camera after this long at the base speed; nothing if it cannot move. */
  async advance(volume: Volume, transform: number[], seconds: number): Promise<number[] | undefined> {
    const leg = { scan: scanOf(volume), transform, radii: seconds * RADII_PER_SECOND, medium: this.media.get(volume) };
    const flown = await volume.use(() => this.pool.runOnce(flightTask, leg, { priority: 'interactive' }));
    this.media.set(volume, flown?.medium);
    return flown?.transform;
  }
}
