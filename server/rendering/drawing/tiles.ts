import { MAX_TILE_SIDE, SLICE } from '../../../native/constants.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { drawBands } from './bands.js';
import { leastEffort } from './effort-trial.js';
import type { BinnedPolygons } from '../polygons/bins.js';
import { LayerPainter } from '../polygons/layers.js';
import type { PolygonFrame } from '../polygons/polygons.js';
import { bytesPerPixel, type Scene } from '../scene/scene.js';
import { stageScene } from './kernel-frame.js';

const MIN_TILE_SIDE = 16;
/** With fewer, threads stand idle while the last tiles are drawn. It is fixed, so that all machines draw alike. */
const ENOUGH_TILES = 256;

function tileCount({ width, height }: Scene, side: number): number {
  return Math.ceil(width / side) * Math.ceil(height / side);
}

export const tileTask: Task<{ scene: Scene; side: number; pixels: Uint8Array; binned?: BinnedPolygons }, void> = {
  name: 'draw-tiles',
  prepare({ scene, side, pixels, binned }, thread) {
    const { width, height } = scene;
    const kernels = stageScene(scene, thread);
    const pixelBytes = bytesPerPixel(scene);
    const rowBytes = MAX_TILE_SIDE * pixelBytes;
    const drawn = new Uint8Array(scene.storage.memory.buffer, kernels.beginFrame(scene.mode) >>> 0, side * rowBytes);
    const across = Math.ceil(width / side);
    const painter = binned && new LayerPainter(binned, kernels, scene.storage.memory, thread);
    return (tile) => {
      const [left, top] = [(tile % across) * side, Math.floor(tile / across) * side];
      const [columns, rows] = [Math.min(side, width - left), Math.min(side, height - top)];
      const hasLayers = painter?.paint(left, top, columns, rows);
      kernels.drawTile(left + 0.5 - width / 2, top + 0.5 - height / 2, columns, rows);
      if (hasLayers) kernels.coverTile(drawn.byteOffset, columns, rows);
      if (scene.indexedColors) kernels.narrowTile();
      for (let row = 0; row < rows; row++) {
        const line = drawn.subarray(row * rowBytes, row * rowBytes + columns * pixelBytes);
        pixels.set(line, ((top + row) * width + left) * pixelBytes);
      }
    };
  },
};

/** Draws into `pixels`, a shared buffer, on all threads. */
export async function drawScene(
  pool: ThreadPool,
  scene: Scene,
  pixels: Uint8Array,
  work: Work,
  polygons?: PolygonFrame,
): Promise<void> {
  if (scene.mode === SLICE && !polygons) return drawBands(pool, scene, pixels, work);
  let side = MAX_TILE_SIDE;
  while (side > MIN_TILE_SIDE && tileCount(scene, side) < ENOUGH_TILES) side /= 2;
  const effort = await leastEffort(pool, scene, work);
  const binned = polygons && (await polygons.bin(side, work));
  await pool.run(tileTask, { scene: { ...scene, effort }, side, pixels, binned }, tileCount(scene, side), work);
}
