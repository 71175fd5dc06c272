import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeInBrowser } from '../support/browser.js';
import { startDaemon } from '../support/daemon.js';
import { blockNrrd, eventually, put, visit } from './support.js';

const { httpUrl, token, data } = await startDaemon();
put(data, 'block.nrrd', blockNrrd());

describeInBrowser('labels in the viewer', () => {
  test('a block is cut, picked, undone, labelled, exported and imported', async () => {
    const { page, solid, axial, press, drag, shown } = await visit(`${httpUrl}/#token=${token}&open=block.nrrd`);
    const rows = () => page.locator('[data-label-row]').allTextContents();
    await shown();
    const block = await solid.bright();
    const shareShown = async () => (await solid.bright()).count / block.count;
    const middle = [block.left + block.width / 2, block.top + block.height / 2];
    await press('Labels');

    await press('Remove the table');
    await page.getByText('No table was').waitFor();

    await press('Loop');
    await page.mouse.move(middle[0], block.top - 20);
    await page.mouse.down();
    await page.mouse.move(middle[0], block.top + block.height + 20);
    await page.mouse.move(block.left - 20, block.top + block.height + 20);
    await page.mouse.move(block.left - 20, block.top - 20);
    await solid.locator('[data-overlay=scissors]').waitFor();
    await page.mouse.up();
    await eventually(shareShown).toBeCloseTo(0.5, 1);
    await press('Undo');
    await eventually(shareShown).toBeCloseTo(1, 1);

    await press('Structure');
    await drag(middle, middle);
    await eventually(shareShown).toBe(0);
    await page.keyboard.press('u');
    await eventually(rows).toEqual([]);

    await press('Label');
    await drag(middle, middle);
    await eventually(rows).toEqual(['Label 132 ml']);
    const redness = async (view) => (await view.bright()).color.reduce((red, other) => red - other / 2);
    await eventually(() => redness(axial)).toBeGreaterThan(30);
    await page.locator('[data-label-row] button').first().click();
    await page.getByLabel('Colour', { exact: true }).fill('#00ff00');
    await page.getByLabel('Use this colour in 3D too').click();
    await eventually(() => redness(solid)).toBeLessThan(-50);

    const [download] = await Promise.all([page.waitForEvent('download'), press('NRRD')]);
    const buffer = readFileSync(await download.path());
    await press('Delete Label 1');
    await eventually(rows).toEqual([]);
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press('Import')]);
    await chooser.setFiles({ name: download.suggestedFilename(), mimeType: 'application/octet-stream', buffer });
    await eventually(rows).toEqual(['Label 132 ml']);
    await press('Hide Label 1');
    await eventually(shareShown).toBe(0);
    expect(download.suggestedFilename()).toMatch(/labels\.nrrd$/);
  }, 180_000);
});
