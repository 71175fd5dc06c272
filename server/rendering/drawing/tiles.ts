import { MAX_TILE_SIDE, SLICE } from '../../../native/constants.js';
import type { ThreadPool } from '../../threads/pool.js';
import { Unfinished, type Task, type Work } from '../../threads/task.js';
import { drawBands } from './bands.js';
import { leastEffort } from './effort-trial.js';
import type { BinnedPolygons } from '../polygons/bins.js';
import { LayerPainter } from '../polygons/layers.js';
import type { PolygonFrame } from '../polygons/polygons.js';
import { bytesPerPixel, type Scene } from '../scene/scene.js';
import { kernelsFor } from '../../volumes/kernels.js';

const MIN_TILE_SIDE = 16;
/** With fewer, threads stand idle while the last tiles are drawn. It is fixed, so that all machines draw alike. */
const ENOUGH_TILES = 256;

function tileCount({ width, height }: Scene, side: number): number {
  return Math.ceil(width / side) * Math.ceil(height / side);
}

interface TileInput {
  scene: Scene;
  side: number;
  pixels: Uint8Array;
  binned?: BinnedPolygons;
}

/** A tile pauses when its thread's turn is over. Its state is then a copy of the kernels' own. */
export const tileTask: Task<TileInput, void, Uint8Array> = {
  name: 'draw-tiles',
  prepare({ scene, side, pixels, binned }, thread) {
    const { width, height } = scene;
    const kernels = kernelsFor(scene.storage, thread);
    const pixelBytes = bytesPerPixel(scene);
    const rowBytes = MAX_TILE_SIDE * pixelBytes;
    const drawn = kernels.view(Uint8Array, kernels.beginFrame(kernels.describe('CameraFrame', scene)), side * rowBytes);
    const across = Math.ceil(width / side);
    const painter = binned && new LayerPainter(binned, kernels, thread);
    const state = (byteLength: number): Uint8Array => kernels.view(Uint8Array, kernels.tileAt(), byteLength);
    const begin = (left: number, top: number, columns: number, rows: number): boolean => {
      const hasLayers = painter?.paint(left, top, columns, rows) ?? false;
      return kernels.drawTile(left + 0.5 - width / 2, top + 0.5 - height / 2, columns, rows, hasLayers);
    };
    return (tile, paused) => {
      const [left, top] = [(tile % across) * side, Math.floor(tile / across) * side];
      const [columns, rows] = [Math.min(side, width - left), Math.min(side, height - top)];
      if (paused) state(paused.length).set(paused);
      const isDone = paused ? kernels.resumeTile() : begin(left, top, columns, rows);
      if (!isDone) return new Unfinished(state(kernels.tileBytes()).slice());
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
