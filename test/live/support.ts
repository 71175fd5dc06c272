import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const SIDE = 32;

/** Writes a cube of 32³ voxels of 1 mm whose values come from `valueAt(x, y, z)` in volume space. Gives its dataset. */
export function writeCube(folder, fileName, valueAt, more = {}) {
  const voxels = new Int16Array(SIDE ** 3);
  const mm = (index) => (Math.floor(index) % SIDE) - (SIDE - 1) / 2;
  voxels.forEach((_, at) => (voxels[at] = valueAt(mm(at), mm(at / SIDE), mm(at / SIDE ** 2))));
  writeFileSync(join(folder, fileName), voxels);
  const files = [{ fileName, numBits: 16, signed: true }];
  return { dimension: [SIDE, SIDE, SIDE], spacing: [1, 1, 1], files, ...more };
}

export const ball =
  (value, [cx, cy, cz] = [0, 0, 0], radius = 8) =>
  (x, y, z) =>
    Math.hypot(x - cx, y - cy, z - cz) <= radius ? value : 0;

/** A small grey slice in which a value of 0 to 255 is its own grey level. */
export const GREY_SLICE = {
  renderType: 'mpr',
  renderImageSize: { width: 64, height: 64 },
  renderRangeMin: 0,
  renderRangeMax: 255,
};

export const RAW_FRAMES = { interactive: { compression: 'none' }, final: { compression: 'none' } };

export const middleGrey = ({ data, width, height }) => data[((height >> 1) * width + (width >> 1)) * 4];

/** The next event of this name that passes the test. */
export function next(emitter, name, test = () => true) {
  return new Promise((resolve) => {
    const stop = emitter.on(name, (value) => {
      if (!test(value)) return;
      stop();
      resolve(value);
    });
  });
}

export const nextFinal = (queue, test = () => true) =>
  next(queue, 'frame', (frame) => frame.stage === 'final' && test(frame));

export function record(emitter, name) {
  const values = [];
  emitter.on(name, (value) => values.push(value));
  return values;
}
