import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { filesOf, slicesOf } from '../formats/support/dicom.js';
import { folderOf } from '../formats/support/phantom.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { CLI } from '../support/command.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { interpreterWith, writeScript } from './support.js';

const { server, daemon, data, url, token } = await startDaemon({ threads: 1 });
const series = folderOf(data, filesOf(slicesOf()));
const PATIENCE = { timeout: 30_000 };

/** Starts commands that show something, and gives the address of their page. */
async function start(commands) {
  let onPage;
  const address = new Promise((resolve) => (onPage = resolve));
  const made = interpreterWith({ server, openChannel: () => daemon.openChannel(), onPage });
  const done = made.say(`include std\ninclude itk\ninclude vtk\ninclude wx\ninclude wxvtk\n${commands}`);
  return { ...made, done, address: await Promise.race([address, done.then(() => address)]) };
}

async function open(address) {
  const page = await newPage();
  await page.goto(address);
  return page;
}

const middleOf = (canvas) =>
  canvas.evaluate((each) => [...each.getContext('2d').getImageData(each.width / 2, each.height / 2, 1, 1).data]);

test('the page answers only with its token, and lists only the data folder', async () => {
  const { address, done, interpreter } = await start('new DirectorySelector folder\nexec folder');
  const { host, hash } = new URL(address);
  const pageToken = hash.slice('#token='.length);
  expect(host).toMatch(/^127\.0\.0\.1:/);
  for (const [path, offered, origin] of [
    ['widgets', 'wrong'],
    ['daemon', undefined],
    ['widgets', pageToken, 'http://other.example'],
  ]) {
    expect((await failureOf(once(new WebSocket(`ws://${host}/${path}`, offered, { origin }), 'open'))).message).toMatch(
      /401/,
    );
  }
  const socket = new WebSocket(`ws://${host}/widgets`, pageToken);
  await once(socket, 'message');
  socket.send(JSON.stringify({ type: 'browse', folder: '..' }));
  expect(JSON.parse((await once(socket, 'message'))[0]).failure).toMatch(/not in the data folder/);
  interpreter.cancel();
  expect((await failureOf(done)).code).toBe('cancelled');
});

describeInBrowser('the page', () => {
  const SLICER = `include vtk\ninclude wx\ninclude itk\ninclude wxvtk\ninclude itkvtk
    new DirectorySelector dirSelect\nnew DICOMDirReader reader\nnew Slider slider\nnew Viewer2D viewer
    connect dirSelect.Out reader.In\nconnect reader.Out viewer.In\nconnect slider.Out viewer.Slice
    connect slider.BoxChange viewer.BoxExecute\nset slider.ReactiveOnTrack 1\nexec viewer`;

  test.each([
    ['a daemon of its own', ['--data', data]],
    ['--server', ['--server', url, '--token', token]],
  ])("the BBTK guide's DICOM slicer shows the slice of its slider, with %s", async (_, flags) => {
    const child = spawn(process.execPath, [CLI, 'run', writeScript(data, 'my_slicer.bbs', SLICER), ...flags], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    onTestFinished(() => void child.kill());
    const page = await open(/http\S+/.exec((await once(child.stdout, 'data'))[0])[0]);
    await page.getByRole('button', { name: series }).click();
    await page.getByRole('navigation').getByText(series).waitFor();
    await page.getByRole('button', { name: 'Choose this folder' }).click();

    // The phantom brightens by the same amount with each slice. The slider goes on beyond the last.
    const greys = [];
    for (const [position, slice] of [
      [0, 0],
      [2, 2],
      [4, 4],
      [400, 5],
    ]) {
      await page.getByRole('slider').fill(String(position));
      await page.getByText(`Slice ${slice} of 0–5`).waitFor();
      greys.push((await middleOf(page.locator('canvas')))[0]);
    }
    const step = (greys[2] - greys[0]) / 4;
    expect(step).toBeGreaterThan(15);
    expect(Math.abs(greys[1] - greys[0] - 2 * step)).toBeLessThan(6);
    expect(Math.abs(greys[3] - greys[0] - 5 * step)).toBeLessThan(6);
    expect(await page.locator('.letter.right').textContent()).toBe('L');

    const exited = once(child, 'exit');
    await page.close();
    expect(await exited).toEqual([0, null]);
  });

  test('controls in layouts feed the pipeline, text stays text, and a button runs commands', async () => {
    const { address, done, interpreter, printed, warned } = await start(`
      new InputText name\nnew RadioButton choice\nnew ConcatStrings both\nnew OutputText echo\nnew CommandButton button\nnew CommandButton faulty
      new ColourSelectorButton colour\nnew LayoutTab tabs\nnew LayoutTUp all
      set name.Title Name\nset choice.In0 Left\nset choice.In2 Right\nset colour.WinTitle Look\nset faulty.Label Fail\nset faulty.In "exec nothing"
      set button.In "print 'Colour; $colour.Out$'; quit"
      connect name.Out both.In1\nconnect choice.Out both.In2\nconnect both.Out echo.In\nconnect both.BoxChange echo.BoxExecute
      connect choice.Widget tabs.Widget1\nconnect colour.Widget tabs.Widget2
      connect name.Widget all.Widget1\nconnect tabs.Widget all.Widget2\nconnect echo.Widget all.Widget3\nexec all\nexec button\nexec faulty`);
    await done;
    const page = await open(address);
    await page.getByLabel('Name').fill('<b>side ');
    await page.getByLabel('Right').check();
    await page.getByText('<b>side 2').waitFor();
    await page.getByRole('button', { name: 'Fail' }).click();
    await page.getByRole('alert').getByText('There is no box "nothing"').waitFor();
    await page.getByRole('tab', { name: 'Look' }).click();
    await page.getByLabel('Colour').fill('#ff0033');
    const left = interpreter.waitForPage();
    await page.getByRole('button', { name: 'Run' }).click();
    await left;
    expect([printed, warned.length]).toEqual([['Colour; 1 0 0.2'], 1]);
  });

  test('a click beside a dialog leaves it open, a slider takes a step, and a viewer draws once its tab is chosen', async () => {
    const { address, done, interpreter } = await start(`
      new ColourSelector colour\nnew Slider slider\nnew DICOMDirReader reader\nnew Viewer2D viewer\nnew LayoutTab tabs
      set slider.In 17\nset slider.ChangeResolution true\nset reader.In ${series}\nconnect reader.Out viewer.In
      connect slider.Widget tabs.Widget1\nconnect viewer.Widget tabs.Widget2\nexec colour\nexec tabs`);
    const page = await open(address);
    await page.getByLabel('Colour', { exact: true }).fill('#0033ff');
    await page.mouse.click(2, 2);
    await page.getByRole('button', { name: 'Choose' }).click();
    await done;
    expect(await interpreter.get('colour.Out')).toEqual([0, 0.2, 1]);
    await page.getByLabel('Step').fill('10');
    await page.getByRole('tab', { name: 'viewer' }).click();
    await expect.poll(() => interpreter.get('slider.Out'), PATIENCE).toBe(20);
    await page.getByText('Slice 0 of 0–5').waitFor();
    const canvas = page.locator('canvas');
    await expect.poll(() => canvas.evaluate(({ width }) => width), PATIENCE).toBeGreaterThan(1000);
  });

  test('a 3D viewer shows a chosen file, follows its controls, moves its planes and draws in stereo', async () => {
    const ramp = Int16Array.from({ length: 16 ** 3 }, (_, at) => 100 * ((at >> 4) % 16));
    await (await server.createVolume(ramp, { dimension: [16, 16, 16], spacing: [1, 1, 1] })).save('ramp.nrrd');
    const { address, done, say } = await start(`
      new FileSelector file\nnew ImageReader reader\nnew IsoSurfaceWithControls surface\nnew ImagePlanes planes\nnew Viewer3D viewer
      set file.Wildcard "NRRD|*.nrrd"\nset surface.Colour "1 0 0"\nset surface.Isovalue 100\nset planes.MinMax "0 1500"
      connect file.Out reader.In\nconnect reader.Out surface.In\nconnect reader.Out planes.In
      connect surface.Out viewer.In1\nconnect planes.PlaneY viewer.Obs1\nconnect surface.BoxChange viewer.BoxExecute\nexec viewer`);
    const page = await open(address);
    await page.getByRole('button', { name: 'ramp.nrrd' }).dblclick();
    await done;
    const shows = (canvas, test) => vi.waitUntil(async () => test(await middleOf(page.locator(canvas))), PATIENCE);
    await shows('canvas', ([red, green]) => red > green + 100);
    await page.getByRole('slider', { name: 'Opacity' }).fill('0');
    await shows('canvas', ([red, green]) => Math.abs(red - 136) < 4 && Math.abs(green - 136) < 4);
    await page.getByRole('slider', { name: 'Y', exact: true }).fill('3');
    await shows('canvas', ([red]) => Math.abs(red - 51) < 4);
    await say('set viewer.Stereo true\nexec viewer');
    await shows('canvas.left', ([red, green]) => Math.abs(red - 51) < 4 && green === 0);
    await shows('canvas.right', ([red, green]) => red === 0 && Math.abs(green - 51) < 4);
  });
});
