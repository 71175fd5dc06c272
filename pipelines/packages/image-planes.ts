import type { ServerContext, Vector3, VertexCallListContext, VolumeDataContext } from '../../client-sdk/index.js';
import { refuse } from '../faults.js';
import { defineBox, input, optional, output } from '../graph/box-type.js';
import { planeType, types, type Plane } from '../graph/types.js';
import { clamp, patientFromVoxel, perAxis } from './grid.js';
import { withEngine } from './scene.js';

/** A plane is a mesh with a grey for each vertex, and has at most this many along a side. */
const MAX_SIDE = 256;
const POINTS_PER_CALL = 8192;
const AXES = ['X', 'Y', 'Z'] as const;

type Window = [black: number, white: number];

async function fittedWindow(server: ServerContext, volume: VolumeDataContext): Promise<Window> {
  const params = await withEngine(server, { volume, params: { renderType: 'mpr' }, lists: [] }, (engine) =>
    engine.getRenderParams(),
  );
  const { renderRangeMin: min, renderRangeMax: max } = params;
  return volume.params.inverted ? [max, min] : [min, max];
}

async function meshOfSlice(
  server: ServerContext,
  volume: VolumeDataContext,
  axis: number,
  slice: number,
  [black, white]: Window,
): Promise<VertexCallListContext> {
  const { dimension } = volume.params;
  const [across, down] = [(axis + 1) % 3, (axis + 2) % 3];
  const [columns, rows] = [across, down].map((each) => clamp(dimension[each]!, 2, MAX_SIDE)) as [number, number];
  const matrix = patientFromVoxel(volume);
  const points = Array.from({ length: columns * rows }, (_, at): Vector3 => {
    const share = (each: number): number =>
      each === across ? (at % columns) / (columns - 1) : Math.floor(at / columns) / (rows - 1);
    return matrix.mul(perAxis((each) => (each === axis ? slice : share(each) * (dimension[each] - 1))));
  });
  const colors = new Uint8Array(3 * points.length);
  for (let from = 0; from < points.length; from += POINTS_PER_CALL) {
    const values = await volume.getValuesAt(
      points.slice(from, from + POINTS_PER_CALL).map((point) => volume.fromPatient(point)),
    );
    for (const [offset, value] of values.entries()) {
      const grey = Math.round(255 * clamp(((value ?? black) - black) / (white - black), 0, 1));
      colors.fill(grey, 3 * (from + offset), 3 * (from + offset + 1));
    }
  }
  const triangles = points.flatMap((_, at) =>
    at % columns === columns - 1 || at + columns >= points.length
      ? []
      : [at, at + 1, at + columns, at + 1, at + columns + 1, at + columns],
  );
  return server.createVertexCallList({ positions: points.flat(), triangles, colors, space: 'patient' });
}

export const imagePlanes = defineBox({
  name: 'ImagePlanes',
  description: 'Makes three slices for a scene, which a Viewer3D can move',
  categories: ['image', '3D object creator'],
  inputs: {
    In: input(types.image, 'The volume'),
    PositionXYZ: optional(types.ints, 'The voxel at which they meet at first; by default the middle one'),
    MinMax: optional(types.doubles, 'The values shown as black and as white; by default they are fitted'),
  },
  outputs: {
    PlaneX: output(planeType, 'The slice across the rows'),
    PlaneY: output(planeType, 'The slice across the columns'),
    PlaneZ: output(planeType, 'One of the slices as scanned'),
  },
  async process({ In, PositionXYZ, MinMax }, context) {
    if (PositionXYZ && PositionXYZ.length !== 3) refuse('PositionXYZ needs three numbers.');
    if (MinMax && (MinMax.length !== 2 || MinMax[0] === MinMax[1])) refuse('MinMax needs two different numbers.');
    const { box, page } = context;
    const server = await context.server();
    const window = (MinMax as Window | undefined) ?? (await fittedWindow(server, In));
    const isSameImage = !['In', 'MinMax'].some((name) => box.inputs.get(name)!.isModified);
    const planes: Plane[] = [];
    for (const [axis, letter] of AXES.entries()) {
      const sliceCount = In.params.dimension[axis]!;
      const current = page.userValue(box, PositionXYZ?.[axis] ?? sliceCount >> 1, letter);
      const slice = clamp(Math.round(current.value), 0, sliceCount - 1);
      const before = box.latest(planeType, `Plane${letter}`);
      const move = (to: number): void => {
        current.value = to;
        page.changed(box);
      };
      const actor =
        isSameImage && before?.slice === slice
          ? before.actor
          : { lists: [{ list: await meshOfSlice(server, In, axis, slice, window), lighting: false }] };
      planes.push({ actor, label: letter, slice, sliceCount, move });
    }
    return { PlaneX: planes[0]!, PlaneY: planes[1]!, PlaneZ: planes[2]! };
  },
});
