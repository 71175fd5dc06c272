// What it costs to keep work in the state folder, and to get it back.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type SegmentationContext } from '../client-sdk/index.js';
import { createServer } from '../server/index.js';
import { median } from './median.js';

const ROUNDS = 3;
const TOKEN = 'benchmark';

/** One round, which ends with blank labels. */
const EDITS: Record<string, (segmentation: SegmentationContext) => Promise<unknown>> = {
  'threshold of bone': (segmentation) => segmentation.threshold({ min: 200, label: 1 }),
  // It cuts through the noise of soft tissue, which gives a large difference.
  'threshold in noise': (segmentation) => segmentation.threshold({ min: 30, max: 199, label: 2 }),
  style: (segmentation) => segmentation.setLabelStyle(1, { name: 'Bone' }),
  undo: (segmentation) => segmentation.undo(),
  redo: (segmentation) => segmentation.redo(),
  clear: (segmentation) => segmentation.clear(),
};

async function timed(action: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

/** Milliseconds of each edit and, by the daemon's own count, of keeping it. Then the daemon is restarted. */
export async function benchState(data?: string, path = 'demo:torso'): Promise<Record<string, Record<string, number>>> {
  const state = await mkdtemp(join(tmpdir(), 'voxcast-bench-'));
  let daemon = createServer({ data, state, port: 0, token: TOKEN });
  const { url, httpUrl, port } = await daemon.listen();
  const server = await connect(url, { token: TOKEN, reconnectTimeoutMs: Infinity });
  const keepingMs = async (): Promise<number> => {
    const response = await fetch(`${httpUrl}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
    return 1000 * Number(/^voxcast_state_write_seconds_sum (.+)$/m.exec(await response.text())![1]);
  };
  try {
    const segmentation = await server.createSegmentation(await server.loadVolume(path));
    const times = Object.entries(EDITS).map(([name, edit]) => ({
      name,
      edit,
      all: [] as number[],
      kept: [] as number[],
    }));
    for (let round = 0; round < ROUNDS; round++) {
      for (const { edit, all, kept } of times) {
        const before = await keepingMs();
        all.push(await timed(() => edit(segmentation)));
        kept.push((await keepingMs()) - before);
      }
    }
    const figures: Record<string, Record<string, number>> = {};
    for (const { name, all, kept } of times) {
      const [ms, keeping, most] = [median(all), median(kept), Math.max(...kept)].map(Math.round) as [
        number,
        number,
        number,
      ];
      figures[name] = { ms, 'of that, keeping': keeping, 'keeping at most': most };
    }
    await daemon.close();
    daemon = createServer({ data, state, port, token: TOKEN });
    await daemon.listen();
    figures['back after a restart'] = { ms: Math.round(await timed(() => segmentation.getLabels())) };
    return figures;
  } finally {
    await server.close();
    await daemon.close();
    await rm(state, { recursive: true });
  }
}
