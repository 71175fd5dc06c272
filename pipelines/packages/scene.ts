// How actors become what one engine shows: one volume with its look, and polygons.
import {
  Matrix44,
  type Color,
  type RenderEngineContext,
  type ServerContext,
  type Vector3,
  type VolumeDataContext,
} from '../../client-sdk/index.js';
import { refuse } from '../faults.js';
import { input, numbered, optional, valuesOf } from '../graph/box-type.js';
import { types, type Actor } from '../graph/types.js';
import { perAxis } from './grid.js';

export type Scene = Required<Actor>;

interface Bounds {
  min: Vector3;
  max: Vector3;
}

const STAGE_VOXELS = 32;
/** No side of a stage is shorter than this share of its longest. */
const STAGE_FLATNESS = 0.1;

/** An engine frames a volume, so polygons that come without one stand on a stage: an unseen volume around them. */
const stages = new WeakMap<VolumeDataContext, Bounds>();

export const ACTORS = numbered('In', [1, 5], optional(types.actor, 'Something to show: an actor, an image or a mesh'));
export const actorsIn = (inputs: object): Actor[] =>
  valuesOf<Actor>(inputs, 'In').filter((actor) => actor !== undefined);

export const STYLE = {
  Colour: input(types.colour, 'Red, green and blue, from 0 to 1', [1, 1, 0.5]),
  Opacity: input(types.double, 'From 0 to 1', 1),
};

export const colorOf = (levels: Vector3): Color => perAxis((channel) => Math.round(255 * levels[channel]));

export function styled({ Colour, Opacity }: { Colour: Vector3; Opacity: number }): { color: Color; opacity: number } {
  return Opacity >= 0 && Opacity <= 1
    ? { color: colorOf(Colour), opacity: Opacity }
    : refuse('Opacity is from 0 to 1.');
}

function boundsOf(lists: Scene['lists']): Bounds {
  const all = lists.flatMap(({ list }) => list.params.bounds ?? []);
  if (all.length === 0) return { min: [-1, -1, -1], max: [1, 1, 1] };
  return {
    min: perAxis((axis) => Math.min(...all.map(({ min }) => min[axis]))),
    max: perAxis((axis) => Math.max(...all.map(({ max }) => max[axis]))),
  };
}

async function stageFor(
  server: ServerContext,
  { min, max }: Bounds,
  earlier?: VolumeDataContext,
): Promise<VolumeDataContext> {
  const room = earlier && stages.get(earlier);
  if (room && min.every((mm, axis) => mm >= room.min[axis]! && max[axis]! <= room.max[axis]!)) return earlier;
  const sides = perAxis((axis) => max[axis] - min[axis]);
  const spacing = perAxis((axis) => Math.max(sides[axis], STAGE_FLATNESS * Math.max(...sides), 0.01) / STAGE_VOXELS);
  const first = perAxis((axis) => (min[axis] + max[axis] - (STAGE_VOXELS - 1) * spacing[axis]) / 2);
  const stage = await server.createVolume(new Uint8Array(STAGE_VOXELS ** 3), {
    dimension: perAxis(() => STAGE_VOXELS),
    spacing,
    orientation: Matrix44.createTranslateMatrix(first).toArray(),
  });
  stages.set(stage, { min, max });
  return stage;
}

/** A new stage is the caller's to release. The `earlier` one is kept while all fits on it, so that a camera stays put. */
export async function sceneOf(server: ServerContext, actors: Actor[], earlier?: VolumeDataContext): Promise<Scene> {
  if (actors.length === 0) refuse('It has nothing to show. Connect something to In1.', 'invalid-state');
  const lists = actors.flatMap((actor) => actor.lists ?? []);
  const [main, second] = actors.filter(({ volume }) => volume && !stages.has(volume));
  if (second) refuse('A scene shows one volume, and any number of surfaces. Show the other volume as a surface.');
  if (main) return { volume: main.volume!, params: main.params ?? {}, lists };
  return { volume: await stageFor(server, boundsOf(lists), earlier), params: { renderRanges: [] }, lists };
}

export async function withEngine<Result>(
  server: ServerContext,
  { volume, params, lists }: Scene,
  use: (engine: RenderEngineContext) => Promise<Result>,
): Promise<Result> {
  const engine = await server.createRenderEngine();
  try {
    await engine.setVolumeData(volume);
    await engine.setRenderParams(params, { lists });
    return await use(engine);
  } finally {
    await engine.releaseSessionResources();
  }
}

/** Runs `use` on an engine that shows some actors. */
export async function withActors<Result>(
  server: ServerContext,
  actors: Actor[],
  use: (engine: RenderEngineContext, volume: VolumeDataContext) => Promise<Result>,
): Promise<Result> {
  const scene = await sceneOf(server, actors);
  try {
    return await withEngine(server, scene, (engine) => use(engine, scene.volume));
  } finally {
    if (stages.has(scene.volume)) await scene.volume.releaseSessionResources();
  }
}
