import { writeFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { Option, type Command } from 'commander';
import {
  fitView,
  VoxcastError,
  type Compression,
  type ImageSize,
  type RenderType,
  type StandardView,
} from '../../client-sdk/index.js';
import { STANDARD_VIEWS } from '../../shared/geometry/views.js';
import { namesPresetFile } from '../../shared/presets/read.js';
import { RENDER_TYPES } from '../../shared/render-params/schema.js';
import { readPresetFile } from '../rendering/presets/file.js';
import { parseNumber, parseSize } from './arguments.js';
import { withLocalServer } from './local.js';
import { printable, withProgress } from './terminal.js';

const COMPRESSION_OF_EXTENSION: Record<string, Compression> = {
  '.png': 'png',
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.webp': 'webp',
};

interface RenderFlags {
  output: string;
  preset?: string;
  mode?: RenderType;
  view?: StandardView;
  size: ImageSize;
  slab?: number;
  series?: string;
}

async function render(path: string, { output, preset, mode, view, size, slab, series }: RenderFlags): Promise<void> {
  const compression = COMPRESSION_OF_EXTENSION[extname(output).toLowerCase()];
  if (!compression) {
    throw new VoxcastError('invalid-argument', `${JSON.stringify(output)} must end in .png, .jpg or .webp.`);
  }
  const saved = preset !== undefined && namesPresetFile(preset) ? await readPresetFile(preset, preset) : undefined;
  if (slab !== undefined && !(mode ?? saved?.renderType)?.startsWith('thin-')) {
    throw new VoxcastError('invalid-argument', '--slab goes with a thin mode, such as --mode thin-mip.');
  }
  const { data } = await withLocalServer(path, async (server, name) => {
    const engine = await server.createRenderEngine(saved);
    await engine.setRenderParams({ renderType: mode, renderImageSize: size, slabThickness: slab });
    const volume = await withProgress('Loading', (onProgress) =>
      server.loadVolume(name, { seriesUid: series, onProgress }),
    );
    for (const warning of volume.params.warnings) console.error(`warning: ${printable(warning)}`);
    await engine.setVolumeData(volume);
    if (preset !== undefined && !saved) await engine.setRenderParams(await server.loadPreset(preset, volume));
    if (view) await engine.setRenderParams(fitView(volume.params, { ...(await engine.getRenderParams()), view }));
    return engine.render({ compression });
  });
  await writeFile(output, data).catch((error: NodeJS.ErrnoException) => {
    const code = error.code === 'ENOENT' ? 'not-found' : 'forbidden';
    throw new VoxcastError(code, `Cannot write the picture: ${error.message}.`);
  });
}

export function addRenderCommand(program: Command): void {
  program
    .command('render')
    .description('render one picture, with no daemon to start first')
    .argument('<path>', 'a file, a folder, or demo:torso')
    .requiredOption('-o, --output <file>', 'the picture to write: .png, .jpg or .webp')
    .option('--preset <name>', 'a look, such as ct-bone, or a preset file (default: chosen from the scan)')
    .addOption(new Option('--mode <type>', 'the render type (default: parallel)').choices(RENDER_TYPES))
    .addOption(new Option('--view <side>', 'the side that faces you (default: anterior)').choices(STANDARD_VIEWS))
    .addOption(new Option('--size <WxH>', 'in pixels').argParser(parseSize).default(parseSize('1024'), '1024x1024'))
    .option('--slab <mm>', 'the thickness of a thin mode (default: 10)', parseNumber)
    .option('--series <uid>', 'which series, where the path holds several')
    .action(render);
}
