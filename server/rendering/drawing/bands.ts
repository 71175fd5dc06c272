// A slice is so quickly drawn that copying it out of square tiles, row by row, would take as long again.
import { BAND_PIXELS } from '../../../native/constants.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { bytesPerPixel, type Scene } from '../scene/scene.js';
import { kernelsFor } from '../../volumes/kernels.js';

const rowsPerBand = ({ width }: Scene): number => Math.floor(BAND_PIXELS / width);

export const bandTask: Task<{ scene: Scene; pixels: Uint8Array }, void> = {
  name: 'draw-bands',
  prepare({ scene, pixels }, thread) {
    const { width, height } = scene;
    const kernels = kernelsFor(scene.storage, thread);
    const rowBytes = width * bytesPerPixel(scene);
    kernels.beginFrame(kernels.describe('CameraFrame', scene));
    return (band) => {
      const top = band * rowsPerBand(scene);
      const rows = Math.min(rowsPerBand(scene), height - top);
      const drawnAt = kernels.drawBand(0.5 - width / 2, top + 0.5 - height / 2, width, rows);
      pixels.set(kernels.view(Uint8Array, drawnAt, rows * rowBytes), top * rowBytes);
    };
  },
};

/** Draws a slice into `pixels`, a shared buffer, on all threads. */
export async function drawBands(pool: ThreadPool, scene: Scene, pixels: Uint8Array, work: Work): Promise<void> {
  await pool.run(bandTask, { scene, pixels }, Math.ceil(scene.height / rowsPerBand(scene)), work);
}
