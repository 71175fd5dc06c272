// What labels cost a frame.
import { connect, type RenderParamsUpdate, type SegmentationContext } from '../client-sdk/index.js';
import { createServer } from '../server/index.js';
import { median } from './median.js';

const ROUNDS = 5;
const SIDE = 1024;

const SCENES: Record<string, [preset: string, params: RenderParamsUpdate]> = {
  bone: ['ct-bone', { renderType: 'parallel' }],
  soft: ['ct-soft-tissue', { renderType: 'parallel' }],
  mip: ['ct-bone', { renderType: 'thick-mip' }],
  average: ['ct-bone', { renderType: 'thin-average', slabThickness: 20 }],
  slice: ['ct-bone', { renderType: 'mpr' }],
};

/** Each adds to the one before. */
const STEPS: Record<string, (segmentation: SegmentationContext) => Promise<unknown>> = {
  blank: async () => {},
  'table removed': (segmentation) => segmentation.removeTable(),
  async 'bone in function 1'(segmentation) {
    await segmentation.threshold({ min: 200, label: 1 });
    await segmentation.dilate({ label: 1, radiusMm: 1.5 });
    await segmentation.setLabelStyle(1, { transferFunction: 1 });
  },
  'bone hidden': (segmentation) => segmentation.setLabelStyle(1, { hidden: true }),
};

/**
 * For each state of the labels: the seconds that making it took, and for each scene the median time of a frame with
 * them over that of the same frame without.
 */
export async function benchLabels(data?: string, path = 'demo:torso'): Promise<Record<string, Record<string, number>>> {
  const daemon = createServer({ data });
  try {
    const server = await connect(daemon.openChannel());
    const volume = await server.loadVolume(path);
    const segmentation = await server.createSegmentation(volume);
    const engine = await server.createRenderEngine({ renderImageSize: { width: SIDE, height: SIDE } });
    await engine.setVolumeData(volume);
    const frameMs = async (labels: SegmentationContext | null): Promise<number> => {
      await engine.setSegmentation(labels);
      return (await engine.render()).renderMs;
    };
    const figures: Record<string, Record<string, number>> = {};
    for (const [state, step] of Object.entries(STEPS)) {
      const started = performance.now();
      await step(segmentation);
      const row: Record<string, number> = (figures[state] = {
        seconds: Math.round((performance.now() - started) / 100) / 10,
      });
      for (const [scene, [preset, params]] of Object.entries(SCENES)) {
        const look = await server.loadPreset(preset);
        await engine.setRenderParams({ ...look, ...params });
        // A function of its own, though it looks the same, so that both frames show the same thing.
        await engine.setTransferFunction(1, look.renderRanges!);
        const ratios = [];
        while (ratios.length < ROUNDS) ratios.push((await frameMs(segmentation)) / (await frameMs(null)));
        row[scene] = Number(median(ratios).toFixed(2));
      }
    }
    return figures;
  } finally {
    await daemon.close();
  }
}
