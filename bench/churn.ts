// Whether memory comes back after clients have come and gone.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withDaemonProcess, type DaemonProcess } from './daemon-process.js';

const SIDE = 256;
const [FEWEST_SLICES, MOST_SLICES] = [100, 300];
/** Unused volumes go after 30 s. */
const EVICTION_TIMEOUT_MS = 45_000;
/** Spare image buffers go after 5 s, and the threads then collect. */
const SETTLE_MS = 7000;

export interface ChurnFigures {
  rounds: number;
  /** Resident memory: of the idle daemon before its first client, the most after a round, and after eviction. */
  startBytes: number;
  peakBytes: number;
  endBytes: number;
  /** The voxels of all rounds together. */
  loadedBytes: number;
}

/** A rod of bone in air. */
function rod(): Int16Array {
  const slice = Int16Array.from({ length: SIDE ** 2 }, (_, at) =>
    Math.hypot((at % SIDE) - SIDE / 2, Math.floor(at / SIDE) - SIDE / 2) < SIDE / 3 ? 800 : -1000,
  );
  const voxels = new Int16Array(slice.length * MOST_SLICES);
  for (let k = 0; k < MOST_SLICES; k++) voxels.set(slice, k * slice.length);
  return voxels;
}

/** No two rounds have the same volume, so none is shared. The client leaves without releasing anything. */
async function visit(daemon: DaemonProcess, round: number): Promise<number> {
  const server = await daemon.connect();
  const slices = FEWEST_SLICES + ((round * 37) % (MOST_SLICES - FEWEST_SLICES));
  const volume = await server.loadRawFiles({
    dimension: [SIDE, SIDE, slices],
    spacing: [1, 1, 1 + round / 1000],
    files: [{ fileName: 'rod.raw', numBits: 16, signed: true, numSlices: slices }],
  });
  const side = 384 + 32 * (round % 9);
  const engine = await server.createRenderEngine({ renderImageSize: { width: side, height: side } });
  await engine.setVolumeData(volume);
  await engine.render({ compression: (['jpeg', 'png', 'none'] as const)[round % 3] });
  await server.close();
  return SIDE ** 2 * slices * Int16Array.BYTES_PER_ELEMENT;
}

/** Rounds of connect, load, render and drop, against a daemon with its default settings. */
export async function benchChurn(rounds = 200): Promise<ChurnFigures> {
  const data = await mkdtemp(join(tmpdir(), 'voxcast-bench-'));
  try {
    await writeFile(join(data, 'rod.raw'), rod());
    return await withDaemonProcess(data, async (daemon) => {
      const resident = (): Promise<number> => daemon.metric('process_resident_memory_bytes');
      // The threads are still starting when the port opens.
      await sleep(2000);
      const figures = { rounds, startBytes: await resident(), peakBytes: 0, loadedBytes: 0 };
      for (let round = 0; round < rounds; round++) {
        figures.loadedBytes += await visit(daemon, round);
        figures.peakBytes = Math.max(figures.peakBytes, await resident());
      }
      const deadline = performance.now() + EVICTION_TIMEOUT_MS;
      while ((await daemon.metric('voxcast_memory_used_bytes')) > 0 && performance.now() < deadline) await sleep(500);
      await sleep(SETTLE_MS);
      return { ...figures, endBytes: await resident() };
    });
  } finally {
    await rm(data, { recursive: true });
  }
}

export function printChurnFigures({ rounds, startBytes, peakBytes, endBytes, loadedBytes }: ChurnFigures): void {
  const [start, peak, end, loaded] = [startBytes, peakBytes, endBytes, loadedBytes].map((b) => Math.round(b / 1e6));
  console.table({ [`${rounds} rounds, MB`]: { loaded, start, peak, end, 'end - start': end! - start! } });
}
