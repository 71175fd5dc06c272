// The boxes that render to a file. It is written by this process, wherever the daemon runs.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import {
  createFlyThrough,
  createTurntable,
  fitView,
  MovieMaker,
  type Compression,
  type RenderEngineContext,
  type VolumeDataContext,
} from '../../client-sdk/index.js';
import { refuse } from '../faults.js';
import { defineBox, input, optional, output, type BoxContext, type Values } from '../graph/box-type.js';
import { choiceOf, types } from '../graph/types.js';
import { ACTORS, actorsIn, colorOf, withActors } from './scene.js';

const { colour, double, ints, path, string } = types;
const COMPRESSIONS: Record<string, Compression> = { '.png': 'png', '.jpg': 'jpeg', '.jpeg': 'jpeg', '.webp': 'webp' };
const viewType = choiceOf(
  ['anterior'],
  ['posterior'],
  ['left'],
  ['right'],
  ['superior'],
  ['inferior'],
  ['axial'],
  ['coronal'],
  ['sagittal'],
);

const SHOT = {
  ...ACTORS,
  Filename: input(string, 'The file'),
  View: optional(viewType, 'The side that faces you'),
  Background: optional(colour, 'Red, green and blue, from 0 to 1'),
  Size: input(ints, 'Width and height in pixels', [1024, 1024]),
};
const outputs = { Out: output(string, 'The file, once it is written') };

/** All of it, or nothing. */
async function writeWhole(file: string, data: Uint8Array): Promise<void> {
  const draft = join(dirname(file), `._voxcast-${randomUUID()}`);
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(draft, data);
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    refuse(
      `Cannot write ${JSON.stringify(file)}: the file system refused (${(error as NodeJS.ErrnoException).code}).`,
      'forbidden',
    );
  }
}

async function shoot(
  inputs: Values<typeof SHOT>,
  context: BoxContext,
  render: (engine: RenderEngineContext, volume: VolumeDataContext) => Promise<Uint8Array>,
): Promise<{ Out: string }> {
  const { Filename, View: view, Background, Size } = inputs;
  if (Size.length !== 2) refuse('Size needs a width and a height, like "800 600".');
  const file = context.localPath(Filename);
  await context.writing(Filename, async (overwrite) => {
    if (!overwrite && existsSync(file)) refuse(`${JSON.stringify(Filename)} exists.`, 'already-exists');
    const data = await withActors(await context.server(), actorsIn(inputs), async (engine, volume) => {
      const renderImageSize = { width: Size[0]!, height: Size[1]! };
      await engine.setRenderParams({ renderImageSize, backColor: Background && colorOf(Background) });
      if (view) await engine.setRenderParams(fitView(volume.params, { ...(await engine.getRenderParams()), view }));
      return render(engine, volume);
    });
    await writeWhole(file, data);
  });
  return { Out: Filename };
}

export const renderToFile = defineBox({
  name: 'RenderToFile',
  description: 'Renders a scene as .png, .jpg or .webp',
  categories: ['read/write'],
  inputs: SHOT,
  outputs,
  process(inputs, context) {
    const compression =
      COMPRESSIONS[extname(inputs.Filename).toLowerCase()] ?? refuse('Filename must end in .png, .jpg or .webp.');
    return shoot(
      inputs,
      context,
      async (engine) => (await engine.render({ compression, signal: context.call.signal })).data,
    );
  },
});

export const movieWriter = defineBox({
  name: 'MovieWriter',
  description: 'Renders a turn of a scene, or a flight along a path, as an animated .webp',
  categories: ['read/write'],
  inputs: {
    ...SHOT,
    Size: input(ints, 'Width and height in pixels', [512, 512]),
    Path: optional(path, 'The path to fly along'),
    Seconds: optional(double, 'By default 6 for a turn, and 1 for each 20 mm of flight'),
    Fps: input(double, 'Frames a second', 25),
  },
  outputs,
  process(inputs, context) {
    const { Filename, Path, View, Seconds: seconds, Fps: fps } = inputs;
    if (extname(Filename).toLowerCase() !== '.webp') refuse('Filename must end in .webp.');
    if (Path && View) refuse('A flight looks along its Path. Leave out View.');
    return shoot(inputs, context, async (engine, volume) => {
      const params = await engine.getRenderParams();
      const points = Path?.points.map((point) => volume.fromPatient(point));
      const movie = points ? createFlyThrough(points, params, { seconds }) : createTurntable(params, { seconds });
      const webp = await new MovieMaker(engine).createWebp(movie, { fps, ...context.call });
      return new Uint8Array(await webp.arrayBuffer());
    });
  },
});
