import { execFile, spawn } from 'node:child_process';
import { promisify } from 'node:util';
import { VoxcastError } from '../../../client-sdk/index.js';
import type { Encoding, MovieFormat } from './writer.js';

const MAX_COMPLAINT_LENGTH = 400;
/** x264's rate factor at a quality of 0 and of 100. Lower is better. */
const [WORST_RATE_FACTOR, BEST_RATE_FACTOR] = [51, 12];

export async function requireFfmpeg(): Promise<void> {
  await promisify(execFile)('ffmpeg', ['-version']).catch(() => {
    throw new VoxcastError('unavailable', 'An MP4 needs ffmpeg on PATH. Install it, or write a .webp or a .gif.');
  });
}

function argumentsFor(path: string, { size, fps, quality }: Encoding): string[] {
  const rateFactor = WORST_RATE_FACTOR + ((BEST_RATE_FACTOR - WORST_RATE_FACTOR) * quality) / 100;
  return [
    ['-loglevel', 'error'],
    ['-f', 'rawvideo', '-pixel_format', 'rgba', '-video_size', `${size.width}x${size.height}`],
    ['-framerate', String(fps), '-i', 'pipe:0'],
    // What every player takes has even sides and halved colour. Untagged colours would be guessed at.
    ['-vf', 'pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p'],
    ['-colorspace', 'bt709', '-color_primaries', 'bt709', '-color_trc', 'iec61966-2-1'],
    ['-c:v', 'libx264', '-crf', String(rateFactor), '-movflags', '+faststart'],
    ['-f', 'mp4', '-y', `file:${path}`],
  ].flat();
}

export const mp4: MovieFormat = {
  makes: 'file',
  open(path, encoding) {
    const ffmpeg = spawn('ffmpeg', argumentsFor(path, encoding), { stdio: ['pipe', 'ignore', 'pipe'] });
    let complaint = '';
    const note = (text: unknown): void => void (complaint = (complaint + String(text)).slice(-MAX_COMPLAINT_LENGTH));
    ffmpeg.stderr.on('data', note);
    ffmpeg.on('error', note);
    // A broken pipe says less than ffmpeg's own words do.
    ffmpeg.stdin.on('error', () => undefined);
    const exited = new Promise<number | null>((resolve) => ffmpeg.on('close', resolve));
    const fail = async (): Promise<never> => {
      const status = await exited;
      throw new VoxcastError('unavailable', `ffmpeg failed (status ${status}): ${complaint.trim()}`);
    };
    return {
      request: { compression: 'none' },
      async add({ data }) {
        if (await new Promise((resolve) => ffmpeg.stdin.write(data, resolve))) await fail();
      },
      async finish() {
        ffmpeg.stdin.end();
        if ((await exited) !== 0) await fail();
      },
      close() {
        ffmpeg.kill('SIGKILL');
        return exited;
      },
    };
  },
};
