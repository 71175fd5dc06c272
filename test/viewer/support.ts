import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { newPage } from '../support/browser.js';

/** Pictures come when the daemon is ready, which on a busy machine takes a while. */
export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

/**
 * 120 mm of air each way, about the patient's origin, with a block of 1000 HU on the patient's left: from x = 10 to 50,
 * y = -10 to 10, and z = -20 to 20. The voxels are 1 × 2 × 4 mm.
 */
export function blockNrrd() {
  const [columns, rows, slices] = [120, 60, 30];
  const voxels = Int16Array.from({ length: columns * rows * slices }, (_, at) => {
    const [x, y, z] = [
      (at % columns) - 59.5,
      (Math.floor(at / columns) % rows) * 2 - 59,
      Math.floor(at / (columns * rows)) * 4 - 58,
    ];
    return x > 10 && x < 50 && Math.abs(y) < 10 && Math.abs(z) < 20 ? 1000 : -1000;
  });
  const header = [
    'NRRD0004',
    'type: short',
    'dimension: 3',
    `sizes: ${columns} ${rows} ${slices}`,
    'endian: little',
    'encoding: raw',
    'space: left-posterior-superior',
    'space directions: (1,0,0) (0,2,0) (0,0,4)',
    'space origin: (-59.5,-59,-58)',
  ];
  return Buffer.concat([Buffer.from(`${header.join('\n')}\n\n`), Buffer.from(voxels.buffer)]);
}

/** A cube of 60 mm with a vessel from head to foot through its middle: 12 mm wide, but 6 at a narrowing. */
export function vesselNrrd() {
  const voxels = Int16Array.from({ length: 60 ** 3 }, (_, at) => {
    const [x, y, z] = [at, at / 60, at / 3600].map((index) => (Math.floor(index) % 60) - 29.5);
    const depth = 6 - 3 * Math.exp(-((z / 6) ** 2)) - Math.hypot(x, y);
    return x < -27 ? -1000 : 360 * Math.min(Math.max(depth + 0.5, 0), 1);
  });
  const header =
    'NRRD0004\ntype: short\ndimension: 3\nsizes: 60 60 60\nendian: little\nencoding: raw\nspacings: 1 1 1\n\n';
  return Buffer.concat([Buffer.from(header), Buffer.from(voxels.buffer)]);
}

export function put(folder, name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), content);
}

/** Drops files, given as bytes by name, on the page. */
export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle(
    (all) => {
      const transfer = new DataTransfer();
      for (const [name, base64] of all)
        transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
      return transfer;
    },
    Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString('base64')]),
  );
  await page.dispatchEvent('main', 'drop', { dataTransfer });
}

/** One of the four views, as a user meets it. Places are CSS pixels of the page. */
function paneOf(page, id) {
  const pane = page.locator(`[data-pane="${id}"]`);
  const canvas = pane.locator(`canvas[data-view="${id}"]`);
  const text = async (selector) => (await pane.locator(selector).allTextContents()).join('|');
  return {
    canvas,
    locator: (selector) => pane.locator(selector),
    heading: () => text('[data-overlay=heading] text'),
    label: (name) => text(`[data-label=${name}]`),
    /** Left, right, top and bottom. */
    letters: () => text(['left', 'right', 'top', 'bottom'].map((edge) => `[data-label=${edge}]`).join()),
    measurements: () => text('[data-measurement] text'),
    async at(shareX, shareY) {
      const { x, y, width, height } = await canvas.boundingBox();
      return [x + shareX * width, y + shareY * height];
    },
    /** The box around the pixels whose brightest channel is above half, and their mean colour. */
    bright: () =>
      canvas.evaluate((element) => {
        const { width, height, data } = element.getContext('2d').getImageData(0, 0, element.width, element.height);
        const [page, sum] = [element.getBoundingClientRect(), [0, 0, 0]];
        let [left, right, top, bottom, count] = [width, 0, height, 0, 0];
        for (let at = 0; at < width * height; at++) {
          if (Math.max(data[4 * at], data[4 * at + 1], data[4 * at + 2]) < 128) continue;
          left = Math.min(left, at % width);
          right = Math.max(right, (at % width) + 1);
          top = Math.min(top, Math.floor(at / width));
          bottom = Math.floor(at / width) + 1;
          for (let channel = 0; channel < 3; channel++) sum[channel] += data[4 * at + channel];
          count++;
        }
        const ratio = page.width / width;
        return {
          count,
          left: page.left + left * ratio,
          top: page.top + top * ratio,
          width: (right - left) * ratio,
          height: (bottom - top) * ratio,
          color: sum.map((total) => total / count),
        };
      }),
  };
}

/** Opens the viewer at an address. `options` are those of `newPage`. */
export async function visit(address, options) {
  const page = await newPage({ viewport: { width: 1100, height: 700 }, ...options });
  await page.goto(address);
  const [solid, axial, coronal, sagittal] = ['3d', 'axial', 'coronal', 'sagittal'].map((id) => paneOf(page, id));
  return {
    page,
    solid,
    axial,
    coronal,
    sagittal,
    press: (name) => page.getByRole('button', { name, exact: true }).click(),
    async drag(from, to) {
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up();
    },
    /** Until every view has come to rest. */
    async shown() {
      for (const view of [solid, axial, coronal, sagittal])
        await view.locator('.overlays').waitFor({ state: 'attached' });
      // A change of layout reaches the views with the browser's next frame.
      await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
      await page.locator('[aria-busy=true]').first().waitFor({ state: 'detached' });
    },
  };
}
