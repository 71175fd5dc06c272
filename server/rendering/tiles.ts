import { TILE_PIXELS } from '../../native/constants.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Task, Work } from '../threads/task.js';
import { kernelsFor } from '../volumes/kernels.js';
import type { Scene } from './scene.js';

export const tileTask: Task<{ scene: Scene; pixels: Uint8Array }, void> = {
  name: 'render-tiles',
  prepare({ scene, pixels }, thread) {
    const { camera, width, height, table } = scene;
    const kernels = kernelsFor(scene.storage, thread);
    const { buffer } = scene.storage.memory;
    [camera.origin, camera.direction, camera.directionMm]
      .flatMap(({ middle, perColumn, perRow }) => [middle, perColumn, perRow])
      .forEach((vector, index) => kernels.setField(index, ...vector));
    kernels.setFrame(scene.mode, camera.depthMm, scene.stepMm, ...scene.window);
    kernels.setLight(...scene.light);
    if (table)
      new Float32Array(buffer, kernels.setTable(table.low, table.gain) >>> 0, table.entries.length).set(table.entries);
    const across = Math.ceil(width / TILE_PIXELS);
    return (tile) => {
      const [left, top] = [(tile % across) * TILE_PIXELS, Math.floor(tile / across) * TILE_PIXELS];
      const [columns, rows] = [Math.min(TILE_PIXELS, width - left), Math.min(TILE_PIXELS, height - top)];
      const at = kernels.renderTile(left + 0.5 - width / 2, top + 0.5 - height / 2, columns, rows) >>> 0;
      for (let row = 0; row < rows; row++) {
        pixels.set(new Uint8Array(buffer, at + row * columns * 4, columns * 4), ((top + row) * width + left) * 4);
      }
    };
  },
};

export async function drawScene(pool: ThreadPool, scene: Scene, pixels: Uint8Array, work: Work): Promise<void> {
  const tiles = Math.ceil(scene.width / TILE_PIXELS) * Math.ceil(scene.height / TILE_PIXELS);
  await pool.run(tileTask, { scene, pixels }, tiles, work);
}
