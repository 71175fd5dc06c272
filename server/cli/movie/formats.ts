import { open, writeFile } from 'node:fs/promises';
import { extname, join, sep } from 'node:path';
import { VoxcastError } from '../../../client-sdk/index.js';
import { WebpAnimation } from '../../../shared/movie/webp.js';
import { gif, MAX_GIF_FPS } from './gif.js';
import { mp4, requireFfmpeg } from './mp4.js';
import type { MovieFormat } from './writer.js';

const MIN_DIGITS = 4;

const webp: MovieFormat = {
  makes: 'file',
  async open(path, { size, fps, quality }) {
    const file = await open(path, 'w');
    const animation = new WebpAnimation(size, fps);
    const { header } = animation;
    return {
      request: { compression: 'webp', quality: Math.round(quality) },
      async add({ data, index }) {
        if (index === 0) await file.writeFile(header);
        await file.writeFile(animation.frame(data));
      },
      // Only now is the length known.
      finish: () => file.write(animation.header, 0, header.length, 0),
      close: () => file.close(),
    };
  },
};

const numberedFrames: MovieFormat = {
  makes: 'folder',
  open: (folder) => ({
    request: { compression: 'png' },
    add({ data, index, totalFrames }) {
      const number = String(index + 1).padStart(Math.max(String(totalFrames).length, MIN_DIGITS), '0');
      return writeFile(join(folder, `${number}.png`), data);
    },
  }),
};

/** The format that an output's name asks for. What cannot be made is refused here, before anything is loaded. */
export async function formatOf(output: string, fps: number): Promise<MovieFormat | 'key-frames'> {
  switch (output.endsWith('/') || output.endsWith(sep) ? '' : extname(output).toLowerCase()) {
    case '':
      return numberedFrames;
    case '.webp':
      return webp;
    case '.gif':
      if (fps <= MAX_GIF_FPS) return gif;
      throw new VoxcastError('invalid-argument', `A GIF plays at most ${MAX_GIF_FPS} frames a second. Lower --fps.`);
    case '.mp4':
      await requireFfmpeg();
      return mp4;
    case '.json':
      return 'key-frames';
    default: {
      const choices = '.webp, .gif, .mp4 or .json, or in / for a folder of numbered PNGs';
      throw new VoxcastError('invalid-argument', `${JSON.stringify(output)} must end in ${choices}.`);
    }
  }
}
