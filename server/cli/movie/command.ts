import { writeFile } from 'node:fs/promises';
import { Option, type Command } from 'commander';
import { MovieMaker, writeMovieToJson, type Movie } from '../../../client-sdk/index.js';
import { COLOR_MAP_NAMES } from '../../../shared/presets/color-maps.js';
import { numberFrom, parsePosition } from '../arguments.js';
import { addSceneOptions, printWarnings, withScene, type Scene } from '../scene.js';
import { withProgress } from '../terminal.js';
import { withDraft } from './draft.js';
import { checkFlags, type MovieFlags } from './flags.js';
import { formatOf } from './formats.js';
import { cine, flyThrough, readMovieFile, turntable } from './scripts.js';

const DEFAULT_QUALITY = 85;

function script(
  scene: Scene,
  { seconds, from, to, preset, ...flags }: MovieFlags,
  signal: AbortSignal,
): Promise<Movie> {
  if (from && to) return flyThrough(scene, [from, to], { seconds, signal, keepsLook: preset !== undefined });
  return flags.cine ? cine(scene, seconds) : turntable(scene, seconds);
}

async function fuse({ server, name, engine }: Scene, flags: MovieFlags, signal: AbortSignal): Promise<void> {
  const { overlay: seriesUid, blend, colorMap } = flags;
  const overlay = await withProgress('Loading', (onProgress) =>
    server.loadVolume(name, { seriesUid, onProgress, signal }),
  );
  const { warnings } = await engine.setFusion(overlay, { blend, colorMap });
  printWarnings([...overlay.params.warnings, ...warnings]);
}

async function makeMovie(path: string, flags: MovieFlags): Promise<void> {
  const { output, size, fps, quality = DEFAULT_QUALITY } = flags;
  const format = await formatOf(output, fps);
  const saved = flags.movie === undefined ? undefined : await readMovieFile(flags.movie);
  checkFlags(flags, saved);
  const allPhases = flags.cine || saved?.getPhase(0) !== undefined;
  await withDraft(output, format === 'key-frames' ? 'file' : format.makes, (draft, signal) =>
    withScene(path, { ...flags, allPhases, signal }, async (scene) => {
      const movie = saved ?? (await script(scene, flags, signal));
      if (format === 'key-frames') return writeFile(draft, writeMovieToJson(movie));
      if (flags.overlay !== undefined) await fuse(scene, flags, signal);
      const writer = await format.open(draft, { size, fps, quality });
      try {
        await withProgress('Rendering', (onProgress) =>
          new MovieMaker(scene.engine).createMovie(movie, writer.add, {
            ...writer.request,
            size,
            fps,
            onProgress,
            signal,
          }),
        );
        await writer.finish?.();
      } finally {
        await writer.close?.();
      }
    }),
  );
}

export function addMovieCommand(program: Command): void {
  const command = program
    .command('movie')
    .description('render a turntable, a fly-through, a 4D series or a saved movie')
    .argument('<path>', 'a file, a folder, or demo:torso')
    .requiredOption(
      '-o, --output <file>',
      '.webp, .gif, .mp4 (needs ffmpeg), FOLDER/ for numbered PNGs, or .json for the key frames',
    )
    .addOption(
      new Option('--from <x,y,z>', 'fly from this patient position (LPS, mm) in an airway or a vessel')
        .argParser(parsePosition)
        .conflicts(['cine', 'mode', 'view', 'slab']),
    )
    .option('--to <x,y,z>', 'and to this one', parsePosition)
    .option('--cine', 'play the phases of a 4D series')
    .addOption(new Option('--movie <file>', 'render a saved movie').conflicts(['from', 'to', 'cine', 'seconds']))
    .option(
      '--seconds <s>',
      'the length (default: 6 for a turn, a second for 20 mm of flight)',
      numberFrom(0.01, 86_400),
    )
    .option('--fps <n>', 'frames a second', numberFrom(0.01, 240), 25)
    .option('--quality <n>', 'of WebP and MP4, from 1 to 100 (default: 85)', numberFrom(1, 100));
  addSceneOptions(command, '512x512')
    .option('--overlay <uid>', 'another series of the path, to fuse over it')
    .option('--blend <share>', 'how strong the overlay is, from 0 to 1 (default: 0.5)', numberFrom(0, 1))
    .addOption(new Option('--color-map <name>', "the overlay's colours (default: hot)").choices(COLOR_MAP_NAMES))
    .action(makeMovie);
}
