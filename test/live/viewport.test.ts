import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import { afterAll, expect, test } from 'vitest';
import { describeInBrowser, newPage } from '../support/browser.js';
import { startDaemon } from '../support/daemon.js';
import { ball, GREY_SLICE, writeCube } from './support.js';

/** An app's own site, on another origin than the daemon. */
const site = createServer(({ url }, response) => {
  const example = readFileSync('examples/live-view.html', 'utf8').replaceAll(':8088', `:${port}`);
  response.setHeader('content-type', 'text/html').end(url === '/example' ? example : '<body style="margin: 0">');
});
await new Promise((resolve) => site.listen(0, '127.0.0.1', resolve));
afterAll(() => void site.close());
const origin = `http://127.0.0.1:${site.address().port}`;
const { port, url, httpUrl, token, data } = await startDaemon({ allowedOrigins: [origin] });
const dataset = writeCube(data, 'ball.raw', ball(200));
const soon = (read) => expect.poll(read, { timeout: 30_000 });

/** A page with the globals `voxcast`, `queue` and `viewport`. */
async function open({ params = {}, style = 'width: 200px; height: 100px', options = {}, ...context } = {}) {
  const page = await newPage(context);
  await page.goto(origin);
  await page.evaluate(`import('${httpUrl}/client.js').then((module) => void (window.voxcast = module))`);
  await page.evaluate(
    async ({ url, token, dataset, params, style, options }) => {
      const { connect, RenderQueue, Viewport } = window.voxcast;
      const canvas = document.body.appendChild(Object.assign(document.createElement('canvas'), { style }));
      const server = await connect(url, { token });
      const queue = (window.queue = new RenderQueue(options));
      queue.setRenderParams(params);
      const viewport = (window.viewport = new Viewport(canvas, queue));
      const shown = new Promise((resolve) => viewport.on('frame', resolve));
      await queue.init(server, await server.loadRawFiles(dataset));
      await shown;
    },
    { url, token, dataset, params: { ...GREY_SLICE, ...params }, style, options },
  );
  return {
    page,
    params: () => page.evaluate('queue.getRenderParams()'),
    letters: () => page.evaluate('voxcast.getOrientationLetters(queue.getRenderParams().transform)'),
    centre: () =>
      page.evaluate('voxcast.volumeToScreen(queue.getVolumeData().params, queue.getRenderParams(), [0,0,0])'),
    pixel: (x, y) => page.evaluate(`[...viewport.canvas.getContext('2d').getImageData(${x}, ${y}, 1, 1).data]`),
  };
}

async function drag({ mouse }, from, to, button = 'left') {
  await mouse.move(...from);
  await mouse.down({ button });
  await mouse.move(...to, { steps: 4 });
  await mouse.up({ button });
}

const at = (x, y) => ({ x: expect.closeTo(x, 1), y: expect.closeTo(y, 1) });

describeInBrowser('a viewport', () => {
  test('has a pixel for each of the device, and shows the same after a resize', async () => {
    const { page, params, pixel } = await open({ deviceScaleFactor: 2, params: { zoom: 2 } });
    await soon(() => page.evaluate('viewport.frame.width')).toBe(400);
    expect([(await pixel(200, 100))[0], (await pixel(5, 5))[0]]).toEqual([expect.closeTo(200, -1), 0]);
    const { zoom } = await params();
    await page.evaluate('viewport.canvas.style.height = "50px"');
    await soon(() => page.evaluate('viewport.frame.params.renderImageSize')).toEqual({ width: 400, height: 100 });
    expect((await params()).zoom).toBeCloseTo(zoom / 2);
  });

  test('does not grow where no style gives it a size, and draws raw frames too', async () => {
    const options = { final: { compression: 'none' } };
    const { page, pixel } = await open({ deviceScaleFactor: 2, style: '', options });
    await soon(() => page.evaluate('viewport.frame.compression')).toBe('none');
    expect(await page.evaluate('[viewport.canvas.clientWidth, viewport.canvas.width]')).toEqual([300, 600]);
    expect(await pixel(300, 150)).toEqual([200, 200, 200, 255]);
  });

  test('turns, pans and zooms a volume by mouse and keys', async () => {
    const { page, params, letters, centre } = await open({ params: { renderType: 'parallel' }, deviceScaleFactor: 2 });
    await drag(page, [170, 50], [220, 50]);
    expect((await letters()).right).toBe('A');
    await drag(page, [50, 50], [60, 45], 'middle');
    expect(await centre()).toMatchObject(at(220, 90));
    const { zoom } = await params();
    await page.mouse.wheel(0, -100);
    await soon(async () => (await params()).zoom).toBeCloseTo(zoom * 1.1);
    await page.keyboard.press('-');
    expect((await params()).zoom).toBeCloseTo(zoom);
    for (let press = 0; press < 18; press++) await page.keyboard.press('ArrowLeft');
    expect((await letters()).right).toBe('L');
  });

  test('scrolls and windows a slice', async () => {
    const { page, params, centre } = await open();
    await drag(page, [50, 50], [50, 60]);
    expect((await params()).renderRangeMin).toBeCloseTo(51);
    await page.mouse.wheel(0, -120);
    await soon(async () => (await centre()).depthMm).toBeCloseTo(-1);
    await page.keyboard.press('PageDown');
    expect((await centre()).depthMm).toBeCloseTo(0);
  });

  test('turns by one finger, and pans and zooms by two', async () => {
    const { page, params, letters, centre } = await open({ params: { renderType: 'parallel' }, hasTouch: true });
    const devtools = await page.context().newCDPSession(page);
    const touch = (type, ...xs) =>
      devtools.send('Input.dispatchTouchEvent', { type, touchPoints: xs.map((x, id) => ({ x, y: 50, id })) });
    await touch('touchStart', 50);
    await touch('touchMove', 100);
    await touch('touchEnd');
    await soon(async () => (await letters()).right).toBe('A');
    const { zoom } = await params();
    await touch('touchStart', 80, 120);
    await touch('touchMove', 80, 160);
    await touch('touchEnd');
    await soon(async () => (await params()).zoom).toBeCloseTo(zoom * 2);
    expect(await centre()).toMatchObject(at(120, 50));
    expect((await letters()).right).toBe('A');
  });

  test("gives an app's own tool its events, draws its overlay, and lets go when disposed", async () => {
    const { page, params, pixel } = await open({
      style: 'width: 200px; height: 100px; margin: 10px; border: 5px solid',
    });
    await page.evaluate(() => {
      const { voxcast, viewport } = window;
      const tool = new (class extends voxcast.Adaptor {})();
      window.seen = [];
      for (const name of ['Entered', 'Moved', 'Pressed', 'Dragged', 'Released', 'Clicked', 'Exited']) {
        tool[`mouse${name}`] = ({ x, y }) => window.seen.push(`${name} ${x},${y}`);
      }
      viewport.bind('left', tool);
      window.removeOverlay = viewport.addOverlay((context) => {
        context.fillStyle = 'red';
        context.fillRect(0, 0, 4, 4);
      });
    });
    await page.mouse.click(25, 35);
    await page.mouse.down();
    await page.mouse.move(45, 35);
    await page.mouse.up();
    await page.mouse.move(300, 35);
    expect((await page.evaluate('seen')).join('; ')).toBe(
      'Entered 10,20; Moved 10,20; Pressed 10,20; Released 10,20; Clicked 10,20; ' +
        'Pressed 10,20; Dragged 30,20; Released 30,20; Exited 285,20',
    );
    expect(await pixel(1, 1)).toEqual([255, 0, 0, 255]);
    await page.evaluate('removeOverlay(); viewport.unbind("left"); viewport.dispose()');
    expect((await pixel(1, 1))[0]).toBeLessThan(20);
    await drag(page, [50, 50], [50, 70]);
    expect((await params()).renderRangeMin).toBe(0);
  });
});

describeInBrowser('the example page', () => {
  test('shows the phantom, which a drag turns', async () => {
    const page = await newPage({ viewport: { width: 240, height: 240 } });
    await page.goto(`${origin}/example#${token}`);
    /** Where the picture is lit, on a grid coarse enough to look the same in every quality. */
    const outline = async () => [
      ...(await sharp(await page.screenshot())
        .resize(16)
        .greyscale()
        .raw()
        .toBuffer()),
    ];
    const count = (levels, test) => levels.filter(test).length;
    await soon(async () => count(await outline(), (level) => level < 10)).toBeGreaterThan(30);
    const front = await outline();
    expect(count(front, (level) => level > 40)).toBeGreaterThan(20);
    await drag(page, [120, 60], [120, 180]);
    await soon(async () => count(await outline(), (level, at) => Math.abs(level - front[at]) > 40)).toBeGreaterThan(20);
  });
});

test('the example script turns the phantom and saves it', async () => {
  const file = join(data, 'turned.png');
  const env = { ...process.env, VOXCAST_TOKEN: token };
  const { stdout } = await promisify(execFile)(process.execPath, ['examples/live-drag.js', url, 'demo:torso', file], {
    env,
  });
  expect(stdout).toMatch(/^final 320×320.*\nSaved .*with A at its right edge/m);
  expect((await sharp(file).stats()).channels[0].mean).toBeGreaterThan(5);
});
