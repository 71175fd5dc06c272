// What surfaces cost.
import { connect, Matrix44, type PolygonParams, type RenderStage } from '../client-sdk/index.js';
import { createServer } from '../server/index.js';
import { median } from './median.js';

const BONE_HU = 250;
const VIEWS = 9;

/** The triangles of a CT's bone surface, and the milliseconds to extract, export and draw it at 1024 × 1024. */
export async function benchPolygons(data?: string, path = 'demo:torso'): Promise<Record<string, number>> {
  const daemon = createServer({ data });
  try {
    const server = await connect(daemon.openChannel());
    const volume = await server.loadVolume(path);
    const engine = await server.createRenderEngine({ renderImageSize: { width: 1024, height: 1024 }, desiredFps: 0 });
    await engine.setVolumeData(volume, await server.createOctree(volume));
    const camera = new Matrix44((await engine.getRenderParams()).transform);
    const frameMs = async (polygons: PolygonParams, stage?: RenderStage): Promise<number> => {
      const times = [];
      for (let view = 0; view < VIEWS; view++) {
        await engine.setRenderParams({ transform: Matrix44.createRotateZMatrix(view * 0.7).mul(camera) }, polygons);
        times.push((await engine.render({ stage })).renderMs);
      }
      return median(times);
    };

    const started = performance.now();
    const list = await volume.extractSurface({ threshold: BONE_HU });
    const extracted = performance.now();
    await list.export();
    const figures: Record<string, number> = {
      triangles: list.params.triangleCount,
      extract: extracted - started,
      'export STL': performance.now() - extracted,
    };
    await engine.setRenderParams(await server.loadPreset('ct-lung'));
    figures['volume alone'] = await frameMs({ lists: [] });
    figures['surface in the volume'] = await frameMs({ lists: [list] });
    await engine.setRenderParams({ renderRanges: [] });
    figures['surface alone'] = await frameMs({ lists: [list] });
    figures['surface alone, interactive'] = await frameMs({ lists: [list] }, 'interactive');
    figures['surface alone, translucent'] = await frameMs({ lists: [{ list, opacity: 0.4 }] });
    return figures;
  } finally {
    await daemon.close();
  }
}
