import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { volumeToScreen } from '../../client-sdk/index.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { ROOT, runNode } from '../support/command.js';
import { scratchFolder, startDaemon } from '../support/daemon.js';
import { codeIn, readDoc } from '../support/docs.js';
import { decodePicture, levelCount } from '../support/pictures.js';

const guide = readDoc('docs/guide.md');
const [, token] = /--token (\S+)/.exec(guide);

const site = createServer(({ url }, response) => {
  // The export lets the test look into the app.
  const app = `${codeIn(guide, 'js').join('\n')}\nexport { crosshair, views };`;
  response.setHeader('content-type', url === '/app.js' ? 'text/javascript' : 'text/html');
  response.end(url === '/app.js' ? onOwnPort(app) : codeIn(guide, 'html')[0]);
}).listen(0, '127.0.0.1');
afterAll(() => void site.close());
await once(site, 'listening');
const origin = `http://127.0.0.1:${site.address().port}`;

const { port, server } = await startDaemon({ token, allowedOrigins: [origin], state: scratchFolder() });
const onOwnPort = (code) => code.replaceAll(':8088', `:${port}`);
const torso = await server.loadVolume('demo:torso');

describeInBrowser('the guide', () => {
  test('builds a 3D view and three slices that share a crosshair and a window', async () => {
    const page = await newPage({ viewport: { width: 640, height: 520 } });
    await page.goto(`${origin}/#${token}`);
    /** What is on the canvases, once each shows a final frame of its queue's parameters. */
    const atRest = () =>
      page.evaluate(`import('/app.js').then(async ({ crosshair, views }) => {
        const shown = await Promise.all(views.map(async (view) => {
          const frame = await view.queue.renderFinal();
          while (view.frame?.stage !== 'final') await new Promise(requestAnimationFrame);
          return [view.canvas.id, frame.params];
        }));
        return { point: crosshair(), ...Object.fromEntries(shown) };
      })`);
    const pointAt = async (id, params, point) => {
      const box = await page.locator(`#${id}`).boundingBox();
      const { x, y } = volumeToScreen(torso.params, params, point);
      await page.mouse.move(box.x + x, box.y + y);
    };
    const click = async (clickCount) => {
      await page.mouse.down({ clickCount });
      await page.mouse.up({ clickCount });
    };
    const valueShown = async () => parseFloat(await page.locator('output').textContent());

    const first = await atRest();
    expect(first.point).toEqual([0, 0, 0]);

    const aorta = torso.fromPatient([26, 24, 10]);
    await pointAt('axial', first.axial, aorta);
    await click(1);
    const clicked = await atRest();
    expect(
      Math.hypot(clicked.sagittal.transform[12] - aorta[0], clicked.coronal.transform[13] - aorta[1]),
    ).toBeLessThan(3);
    await expect.poll(valueShown).toBeGreaterThan(250);

    await page.mouse.wheel(0, -100);
    await expect.poll(async () => (await atRest()).point[2]).toBeGreaterThan(0);

    await page.keyboard.down('Control');
    await page.mouse.down();
    await page.mouse.move(600, 100);
    await page.mouse.up();
    await page.keyboard.up('Control');
    const { axial, coronal, sagittal, volume } = await atRest();
    expect(axial.renderRangeMax).toBeGreaterThan(first.axial.renderRangeMax);
    expect([coronal.renderRangeMax, sagittal.renderRangeMax]).toEqual([axial.renderRangeMax, axial.renderRangeMax]);

    // The line of sight through this point meets the spine, if nothing nearer.
    await pointAt('volume', volume, [0, 0, -60]);
    await click(1);
    await click(2);
    await expect.poll(async () => Math.abs((await atRest()).point[2] + 60)).toBeLessThan(3);

    for (const id of ['volume', 'axial', 'coronal', 'sagittal']) {
      expect(levelCount(await decodePicture(await page.locator(`#${id}`).screenshot())), id).toBeGreaterThan(100);
    }
  });
});

describe('the recipes', () => {
  const folder = scratchFolder();
  const [frame, ...sections] = readDoc('docs/recipes.md').split(/^## /m);
  const [opening, closing] = codeIn(frame, 'js');
  const recipes = sections.map((section) => codeIn(section, 'js').join('\n'));
  let outcome;

  // Each is a module of its own, and one process runs them in turn.
  beforeAll(async () => {
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules/voxcast'));
    recipes.forEach((code, index) => writeFileSync(join(folder, `${index}.mjs`), onOwnPort(opening + code + closing)));
    const program = recipes.map((_, index) => `await import('./${index}.mjs');`).join('\n');
    const env = { ...process.env, VOXCAST_TOKEN: token, FORCE_COLOR: '0' };
    outcome = await runNode(['--input-type=module', '-e', program], { cwd: folder, env });
  });

  test('print what they say', () => {
    const promised = [...recipes.join('').matchAll(/\/\/ prints (.*\n)/g)].map(([, line]) => line);
    expect(outcome).toEqual({ status: 0, stdout: promised.join(''), stderr: '' });
  });

  test.each(['slice.png', 'slab.png', 'cropped.png'])('draw %s', async (name) => {
    expect(levelCount(await decodePicture(join(folder, name)))).toBeGreaterThan(50);
  });

  test('write a movie and a surface', async () => {
    expect(await sharp(join(folder, 'turn.webp')).metadata()).toMatchObject({ pages: 16, width: 200 });
    const stl = readFileSync(join(folder, 'vessels.stl'));
    expect(stl.readUInt32LE(80)).toBeGreaterThan(1000);
    expect(stl.length).toBe(84 + 50 * stl.readUInt32LE(80));
  });
});
