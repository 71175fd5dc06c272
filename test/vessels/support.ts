import { Matrix44 } from '../../client-sdk/index.js';

export const apart = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const positionOf = (transform) => new Matrix44(transform).getOffsetVector();

/** The share of a point that a shape covers, from its depth in the shape: edges are blurred over 1.2 mm, as in a scan. */
export const cover = (depthMm) => Math.min(Math.max(depthMm / 1.2 + 0.5, 0), 1);

export function fromSegment(point, a, b) {
  const along = b.map((mm, axis) => mm - a[axis]);
  const share = Math.min(Math.max((dot(point, along) - dot(a, along)) / dot(along, along), 0), 1);
  return apart(
    point,
    a.map((mm, axis) => mm + share * along[axis]),
  );
}

/** A turn and a half about z, 36 mm across. */
export const HELIX = {
  radius: 18,
  risePerRadian: 5,
  reach: 1.5 * Math.PI,
  get length() {
    return 2 * this.reach * Math.hypot(this.radius, this.risePerRadian);
  },
  at: (angle) => [HELIX.radius * Math.cos(angle), HELIX.radius * Math.sin(angle), HELIX.risePerRadian * angle],
  points: (count) => Array.from({ length: count }, (_, at) => HELIX.at(HELIX.reach * ((2 * at) / (count - 1) - 1))),
  /** Of the endless helix. */
  distanceTo([x, y, z]) {
    const { radius, risePerRadian: rise } = HELIX;
    const bearing = Math.atan2(y, x);
    const level = bearing + 2 * Math.PI * Math.round((z / rise - bearing) / (2 * Math.PI));
    const angle = level + (rise * (z - rise * level)) / (rise ** 2 + radius * Math.hypot(x, y));
    return apart([x, y, z], HELIX.at(angle));
  },
};

/** An engine on a volume of about 64 mm each way, whose values are `valueAt(point)` in volume space, with noise. */
export async function phantom(
  server,
  valueAt,
  { noise = 0, spacing = [1, 1, 1], turn = new Matrix44(), sizeMm = [64, 64, 64], ...more } = {},
) {
  const dimension = spacing.map((mm, axis) => Math.round(sizeMm[axis] / mm));
  const [along, down, up] = dimension.map((voxels, axis) =>
    Array.from({ length: voxels }, (_, at) => (at - (voxels - 1) / 2) * spacing[axis]),
  );
  const m = turn.toArray();
  let seed = 7;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
  const samples = new Int16Array(along.length * down.length * up.length);
  let at = 0;
  for (const k of up) {
    for (const j of down) {
      for (const i of along) {
        const point = [m[0] * i + m[4] * j + m[8] * k, m[1] * i + m[5] * j + m[9] * k, m[2] * i + m[6] * j + m[10] * k];
        samples[at++] = Math.round(valueAt(point) + 2 * noise * (random() + random() + random()));
      }
    }
  }
  const volume = await server.createVolume(samples, { dimension, spacing, orientation: m, modality: 'CT', ...more });
  const engine = await server.createRenderEngine();
  await engine.setVolumeData(volume);
  return { volume, engine };
}
