import { Matrix44, standardView } from '../../client-sdk/index.js';
import { gridOf } from './exact/field.js';
import { sum, unit } from './exact/vectors.js';

/** `{ dimension, spacing, orientation?, samples }`, whose values are `valueAt(x, y, z, [i, j, k])` in volume space. */
export function phantomOf(geometry, valueAt, Samples = Int16Array) {
  const [columns, rows, slices] = geometry.dimension;
  const { pointOf } = gridOf(geometry);
  const samples = new Samples(columns * rows * slices);
  for (let at = 0; at < samples.length; at++) {
    const voxel = [at % columns, Math.floor(at / columns) % rows, Math.floor(at / (columns * rows))];
    const point = pointOf(voxel);
    const value = valueAt(point[0], point[1], point[2], voxel);
    samples[at] = Samples === Float32Array ? value : Math.round(value);
  }
  return { ...geometry, samples };
}

export const cubeOf = (side) => ({ dimension: [side, side, side], spacing: [1, 1, 1] });

/** Grids of every kind that scanners make. Each holds a ball of 23 mm radius. */
export const GRIDS = {
  upright: cubeOf(48),
  anisotropic: { dimension: [70, 45, 24], spacing: [0.7, 1.1, 2.1] },
  oblique: {
    dimension: [48, 41, 33],
    spacing: [1, 1.2, 1.5],
    orientation: Matrix44.createRotateMatrix(0.7, 1, 2, 3).setOffsetVector(30, -200, 500).toArray(),
  },
  sheared: {
    dimension: [48, 55, 36],
    spacing: [1, 1, 1.5],
    orientation: new Matrix44([1, 0, 0], [0, 1, 0], unit([0, 0.45, 1]), [0, 0, 0]).toArray(),
  },
  mirrored: {
    dimension: [48, 48, 32],
    spacing: [1, 1, 1.5],
    orientation: new Matrix44([0, 1, 0], [0, 0, -1], [1, 0, 0], [0, 0, 0]).toArray(),
  },
};

/** 1 inside a ball and 0 outside. It is one half exactly on the surface. */
export const ball =
  ([cx, cy, cz], radius, edgeMm = 5) =>
  (x, y, z) =>
    Math.min(Math.max(0.5 + (radius - Math.sqrt((x - cx) ** 2 + (y - cy) ** 2 + (z - cz) ** 2)) / edgeMm, 0), 1);

/** A Gaussian blob that peaks at 1000. */
export const blobAt =
  (center, sigmaMm = 5) =>
  (point) =>
    1000 * Math.exp(-point.reduce((sum, mm, axis) => sum + (mm - center[axis]) ** 2, 0) / (2 * sigmaMm ** 2));

const [trunk, bone, pearl, hollow] = [
  ball([0, 0, 0], 19),
  ball([7, -4, 3], 7, 3),
  ball([-8, 5, -7], 3.5, 3),
  ball([-6, -7, 6], 5, 3),
];

/** A rippled body of about 400 in a background of 0, with two bones and a hollow. It looks different from every side. */
export const body = (x, y, z) =>
  trunk(x, y, z) * (400 + 60 * Math.sin(x / 3) * Math.cos(y / 4 + z / 5)) * (1 - hollow(x, y, z)) +
  600 * bone(x, y, z) +
  500 * pearl(x, y, z);

export const WHITE = [255, 255, 255];

/** A range from rows of `[value, opacity, color, lighting]`. */
export const rangeOf = (...rows) => ({
  points: rows.map(([value, opacity, color = WHITE, lighting]) => ({ value, opacity, color, lighting })),
});

/** Looks for `body`. */
export const BONE = rangeOf([500, 0, [200, 120, 60]], [700, 0.7, [255, 240, 220]], [2000, 0.9]);
export const FLESH = rangeOf([100, 0, [60, 90, 255]], [350, 0.04, [230, 60, 50]], [600, 0.08, [250, 200, 40]]);
export const SHINY = { ambience: 50, brightness: 180, reflection: 70, shininess: 20 };
export const UNSHADED = { ambience: 255, brightness: 0, reflection: 0 };

/** A camera that looks at the centre from `distanceMm`: from a standard view, or turned by `[yaw, pitch, roll]`. */
export function cameraAt(view, distanceMm) {
  const turned =
    typeof view === 'string'
      ? standardView(view)
      : Matrix44.createRotateZMatrix(view[0])
          .mul(Matrix44.createRotateXMatrix(view[1]))
          .mul(Matrix44.createRotateYMatrix(view[2] ?? 0))
          .mul(standardView('anterior'));
  return turned.mul(Matrix44.createTranslateMatrix(0, 0, -distanceMm)).toArray();
}

export const sized = (width, height = width) => ({ renderImageSize: { width, height } });

/** A phantom about the patient position `center`, with the axes of `turn`, whose values are `valueAt(patientPosition)`. */
function phantomInPatient({ center = [0, 0, 0], turn = new Matrix44(), Samples = Float32Array, ...grid }, valueAt) {
  const first = sum(gridOf({ ...grid, orientation: turn.toArray() }).pointOf([0, 0, 0]), center);
  const geometry = { ...grid, orientation: new Matrix44(turn).setOffsetVector(first).toArray() };
  return phantomOf(geometry, (x, y, z) => valueAt([x + center[0], y + center[1], z + center[2]]), Samples);
}

/** A volume on the daemon: of what `phantomOf` has made, or with `valueAt`, of what `phantomInPatient` takes. */
export function createPhantom(server, phantom, valueAt) {
  const { samples, ...description } = valueAt ? phantomInPatient(phantom, valueAt) : phantom;
  return server.createVolume(samples, description);
}

/** Puts a phantom on the daemon. It gives the way to a frame of it, which also has the `params` that it shows. */
export async function rendererOf(server, phantom, common = {}) {
  const volume = await createPhantom(server, phantom);
  return async (params, request) => {
    const engine = await server.createRenderEngine({ desiredFps: 0, ...common, ...params });
    await engine.setVolumeData(volume);
    const frame = { ...(await engine.render(request)), params: await engine.getRenderParams() };
    await engine.releaseSessionResources();
    return frame;
  };
}
