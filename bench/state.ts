// What it costs to keep work in the state folder, and to get it back.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type SegmentationContext } from '../client-sdk/index.js';
import { createServer, type ServerOptions, type VoxcastServer } from '../server/index.js';
import { median } from './median.js';

const ROUNDS = 5;
const TOKEN = 'benchmark';

/** One round, which ends with blank labels. */
const EDITS: Record<string, (segmentation: SegmentationContext) => Promise<unknown>> = {
  'threshold of bone': (segmentation) => segmentation.threshold({ min: 200, label: 1 }),
  // It cuts through the noise of soft tissue, which gives the largest difference that a scan can.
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

/** Median milliseconds of each edit, on two daemons in turn, of which one has a state folder. Then that one restarts. */
export async function benchState(data?: string, path = 'demo:torso'): Promise<Record<string, Record<string, number>>> {
  const state = await mkdtemp(join(tmpdir(), 'voxcast-bench-'));
  const daemons: VoxcastServer[] = [];
  const start = (options: ServerOptions): ReturnType<VoxcastServer['listen']> => {
    daemons.push(createServer({ data, port: 0, token: TOKEN, ...options }));
    return daemons.at(-1)!.listen();
  };
  const addresses = [await start({}), await start({ state })] as const;
  const servers = await Promise.all(addresses.map(({ url }) => connect(url, { token: TOKEN })));
  try {
    const segmentations: SegmentationContext[] = [];
    for (const server of servers) segmentations.push(await server.createSegmentation(await server.loadVolume(path)));
    const times = Object.entries(EDITS).map(([name, edit]) => ({ name, edit, ms: [[], []] as [number[], number[]] }));
    for (let round = 0; round < ROUNDS; round++) {
      for (const { edit, ms } of times) {
        for (const side of round % 2 ? [0, 1] : [1, 0]) ms[side]!.push(await timed(() => edit(segmentations[side]!)));
      }
    }
    const figures: Record<string, Record<string, number>> = {};
    for (const { name, ms } of times) {
      const [without, kept] = ms.map((each) => Math.round(median(each))) as [number, number];
      figures[name] = { without, kept, added: Math.round(median(ms[1].map((each, round) => each - ms[0][round]!))) };
    }
    await daemons[1]!.close();
    await start({ state, port: addresses[1].port });
    figures['back after a restart'] = { kept: Math.round(await timed(() => segmentations[1]!.getLabels())) };
    return figures;
  } finally {
    await Promise.all(servers.map((server) => server.close()));
    await Promise.all(daemons.map((daemon) => daemon.close()));
    await rm(state, { recursive: true });
  }
}
