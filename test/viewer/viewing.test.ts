import sharp from 'sharp';
import { expect, test } from 'vitest';
import { describeInBrowser } from '../support/browser.js';
import { startDaemon } from '../support/daemon.js';
import { blockNrrd, eventually, put, visit } from './support.js';

const { httpUrl, token, data } = await startDaemon();
put(data, 'block.nrrd', blockNrrd());

async function openBlock(options) {
  const viewer = await visit(`${httpUrl}/#token=${token}&open=block.nrrd`, options);
  await viewer.shown();
  return viewer;
}

const middleOf = ({ left, top, width, height }) => [left + width / 2, top + height / 2];

describeInBrowser('viewing', () => {
  test("the patient's left is on the right, the letters say so, and they follow a drag", async () => {
    const { page, solid, axial, coronal, sagittal, drag, press } = await openBlock();
    for (const view of [solid, axial, coronal])
      expect((await view.bright()).left).toBeGreaterThan((await view.at(0.5, 0))[0]);
    expect(await axial.letters()).toBe('R|L|A|P');
    expect(await coronal.letters()).toBe('R|L|S|I');
    expect(await sagittal.letters()).toBe('A|P|S|I');
    expect(await page.getByText('Not a certified medical device').isVisible()).toBe(true);

    // A drag across the shorter side is half a turn.
    const { height } = await solid.canvas.boundingBox();
    const [x, y] = await solid.at(0.05, 0.5);
    await drag([x, y], [x + height, y]);
    await eventually(solid.letters).toBe('L|R|S|I');
    expect(middleOf(await solid.bright())[0]).toBeLessThan((await solid.at(0.5, 0))[0]);
    await press('From left');
    await eventually(solid.letters).toBe('A|P|S|I');
  });

  test('the crosshair links the planes, the wheel pages, and a slab reaches what a slice misses', async () => {
    const { page, axial, sagittal, press } = await openBlock();
    expect((await sagittal.bright()).count).toBe(0);
    await page.mouse.click(...middleOf(await axial.bright()));
    await eventually(async () => (await sagittal.bright()).count).toBeGreaterThan(0);
    await eventually(() => axial.label('value')).toBe('1000');
    expect(await axial.label('position')).toMatch(/^L (29|30)\.\d · [AP] 0\.\d · S 2\.0$/);

    expect(await axial.heading()).toBe('Axial|16 / 30');
    for (let notch = 0; notch < 6; notch++) await page.mouse.wheel(0, -100);
    await eventually(axial.heading).toBe('Axial|22 / 30');
    expect((await axial.bright()).count).toBe(0);
    await eventually(() => axial.label('value')).toBe('-1000');

    await press('Display');
    await page.getByRole('slider', { name: 'Slab' }).fill('20');
    await eventually(axial.heading).toBe('Axial|22 / 30|MIP 20 mm');
    expect((await axial.bright()).count).toBeGreaterThan(0);
    await eventually(() => axial.label('value')).toBe('max 1000');
  });

  test.each([1, 2])(
    'a 40 mm block measures 40 mm, and the scale bar agrees, at pixel ratio %i',
    async (deviceScaleFactor) => {
      const { page, axial, drag, press, shown } = await openBlock({ deviceScaleFactor });
      await press('Display');
      await press('All values');
      await press('Enlarge the axial view');
      await eventually(() => axial.label('window')).toBe('W 2000 · L 0');
      await shown();
      const { left, top, width, height } = await axial.bright();
      await press('Measure a length');
      await drag([left, top + height / 2], [left + width, top + height / 2]);
      expect(parseFloat(await axial.measurements())).toBeCloseTo(40, 0);

      const bar = axial.locator('[data-overlay=scale-bar]');
      const barPixels = await bar
        .locator('polyline')
        .first()
        .evaluate((line) => line.getBBox().width);
      expect((parseFloat(await bar.textContent()) * width) / barPixels).toBeCloseTo(40, 0);

      // The block is twice as wide as deep, so its diagonal rises at 26.6°.
      await press('Measure an angle');
      for (const place of [
        [left + width, top],
        [left, top],
        [left + width, top + height],
      ])
        await page.mouse.click(...place);
      expect(Math.abs(parseFloat((await axial.measurements()).split('|')[1]) - 26.6)).toBeLessThan(0.5);
    },
  );

  test('a handle turns the other planes, and the list leads back to a measurement', async () => {
    const { page, axial, coronal, sagittal, drag, press } = await openBlock();
    const [x, y] = await axial.at(0.5, 0.5);
    await page.mouse.move(x, y);
    const handle = await axial.locator('[data-plane=coronal] circle').first().boundingBox();
    const reach = handle.x + handle.width / 2 - x;
    await drag([x + reach, handle.y + handle.height / 2], [x + reach, y + reach]);
    await eventually(coronal.heading).toMatch(/Oblique 4[456]°/);
    await eventually(sagittal.heading).toMatch(/Oblique 4[456]°/);
    expect(await coronal.letters()).toMatch(/^(RA|AR)\|(LP|PL)\|S\|I$/);

    await page.keyboard.press('l');
    await drag(await coronal.at(0.3, 0.3), await coronal.at(0.6, 0.3));
    const reading = await coronal.measurements();
    expect(reading).toMatch(/ mm$/);
    await press('Reset the views');
    await eventually(coronal.measurements).toBe('');
    await press('Measure');
    await page.getByRole('button', { name: reading }).click();
    await eventually(coronal.measurements).toBe(reading);
    await press('Delete this length');
    await eventually(coronal.measurements).toBe('');
  });

  test('the keyboard alone pages, measures, enlarges and saves a snapshot', async () => {
    const { page, solid, axial, coronal } = await openBlock();
    const type = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await type('2', 'ArrowDown', 'ArrowDown');
    await eventually(axial.heading).toBe('Axial|14 / 30');
    await type('l', 'Enter', ...Array(7).fill('Alt+ArrowRight'), 'Enter');
    await eventually(axial.measurements).toBe('7.0 mm');
    const before = await coronal.label('window');
    await type('Control+ArrowLeft');
    await eventually(() => coronal.label('window')).not.toBe(before);
    await eventually(() => axial.label('window')).toBe(await coronal.label('window'));

    await type('f');
    await solid.canvas.waitFor({ state: 'hidden' });
    const [download] = await Promise.all([page.waitForEvent('download'), type('x')]);
    const { data: pixels, info } = await sharp(await download.path())
      .removeAlpha()
      .raw()
      .toBuffer({ resolveWithObject: true });
    expect(info.width).toBe(Math.round((await axial.canvas.boundingBox()).width));
    const colors = new Set(
      Array.from({ length: pixels.length / 3 }, (_, at) => pixels.toString('hex', 3 * at, 3 * at + 3)),
    );
    // The block, and the measurement.
    expect([colors.has('ffffff'), colors.has('7cc4ff')]).toEqual([true, true]);

    await type('Escape', '?');
    await solid.canvas.waitFor();
    expect(await page.getByRole('dialog').textContent()).toContain('Measure a length');
  });

  test('on a phone everything fits, and a finger turns the volume', async () => {
    const { page, solid } = await openBlock({ viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true });
    const strays = await page.evaluate(() =>
      [...document.querySelectorAll('button, canvas, footer *')]
        .filter(
          (element) => element.getBoundingClientRect().right > 364 || element.getBoundingClientRect().bottom > 700,
        )
        .map((element) => element.outerHTML),
    );
    expect(strays).toEqual([]);
    const [x, y] = await solid.at(0.2, 0.5);
    const fingers = await page.context().newCDPSession(page);
    await fingers.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: [{ x, y }] });
    await fingers.send('Input.dispatchTouchEvent', { type: 'touchMove', touchPoints: [{ x: x + 180, y }] });
    await fingers.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
    await eventually(solid.letters).toBe('P|A|S|I');
  });
});
