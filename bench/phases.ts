// What a change of phase costs.
import { connect, type RenderType } from '../client-sdk/index.js';
import { createServer } from '../server/index.js';
import { median } from './median.js';

const ROUNDS = 8;

/** For each mode, the time of a phase's first frame over that of its second: the median of all phases and rounds. */
export async function benchPhaseChange(data: string, path: string): Promise<Partial<Record<RenderType, number>>> {
  const daemon = createServer({ data });
  try {
    const server = await connect(daemon.openChannel());
    const volumes = await server.loadVolume4D(path);
    const engine = await server.createRenderEngine();
    await engine.setVolumeData4D(volumes, await Promise.all(volumes.map((volume) => server.createOctree(volume))));
    await engine.setFramesPerPhase(2);
    const frameMs = async (): Promise<number> => {
      const started = performance.now();
      await engine.render();
      return performance.now() - started;
    };
    const figures: Partial<Record<RenderType, number>> = {};
    for (const renderType of ['parallel', 'thick-mip', 'mpr'] as const) {
      await engine.setRenderParams({ renderType });
      const ratios = [];
      while (ratios.length < ROUNDS * volumes.length) ratios.push((await frameMs()) / (await frameMs()));
      figures[renderType] = median(ratios);
    }
    return figures;
  } finally {
    await daemon.close();
  }
}
