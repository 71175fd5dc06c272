import { describe, expect, test } from 'vitest';
import {
  ConnectivityAdaptor,
  FreehandCutAdaptor,
  Matrix44,
  RenderQueue,
  standardView,
} from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { blockNrrd, put } from '../viewer/support.js';
import { square } from '../polygons/support.js';
import { inBall, phantom } from './support.js';

const { server, newClient, data: folder } = await startDaemon();
put(folder, 'block.nrrd', blockNrrd());
const SIDE = 96;
const BACKGROUND = [0, 0, 60];
const flat = (color, from = 200, opacity = 0.9) => [
  { points: [from, 4000].map((value) => ({ value, opacity, color, lighting: false })) },
];
const WHITE = [255, 255, 255];
/** From the front, at two pixels a millimetre. */
const PARAMS = {
  transform: standardView('anterior').setOffsetVector(0, -50, 0),
  zoom: 2,
  renderImageSize: { width: SIDE, height: SIDE },
  renderRanges: flat(WHITE),
  renderRangeMin: 0,
  renderRangeMax: 1020,
  backColor: BACKGROUND,
};
const grid = { dimension: [41, 41, 41] };
const [dense, faint] = [inBall([-9, -8, 0], 7), inBall([9, 6, 0], 7)];

/** Two balls in tissue of 100. */
async function staged(valueAt = (...point) => (dense(...point) ? 1000 : faint(...point) ? 400 : 100)) {
  const { volume, segmentation } = await phantom(server, grid, valueAt);
  const engine = await server.createRenderEngine(PARAMS);
  await engine.setVolumeData(volume);
  await engine.setSegmentation(segmentation);
  const picture = async (params = {}) => (await Promise.all([engine.setRenderParams(params), engine.render()]))[1].data;
  return { volume, segmentation, engine, picture };
}

const colorAt = (data, x, z) => [...data.subarray(4 * ((SIDE / 2 - 2 * z) * SIDE + SIDE / 2 + 2 * x)).subarray(0, 3)];
const largestDifference = (a, b) => a.reduce((most, level, at) => Math.max(most, Math.abs(level - b[at])), 0);
const near = (color) => color.map((level) => expect.closeTo(level, -0.8));

describe('hidden voxels', () => {
  const OBLIQUE = standardView('anterior').mul(Matrix44.createRotateMatrix(0.5, [0.6, 0.8, 0]));
  OBLIQUE.setOffsetVector(OBLIQUE.getZVector().map((share) => -60 * share));

  test.each([
    ['parallel', 1000],
    ['perspective', 1000],
    ['thick-mip', 1000],
    ['thick-minip', -900],
    ['thick-average', 1000],
  ])('leave no trace in %s, not even a film around them', async (renderType, value) => {
    const params = { renderType, transform: OBLIQUE, renderRanges: flat(WHITE, 110) };
    const [without, withBall] = await Promise.all([
      staged(() => 100),
      staged((...point) => (dense(...point) ? value : 100)),
    ]);
    const expected = await without.picture(params);
    expect(largestDifference(await withBall.picture(params), expected)).toBeGreaterThan(20);
    await withBall.segmentation.threshold({ min: value, max: value });
    expect(largestDifference(await withBall.picture(), expected)).toBeLessThanOrEqual(1);
  });

  test('uncover what is behind them, and come back when shown or undone', async () => {
    const { segmentation, picture } = await staged((x, y) => (y < -10 ? 1000 : y > 10 ? 400 : 0));
    const front = async (renderType) => colorAt(await picture({ renderType }), 0, 0)[0];
    const { label } = await segmentation.threshold({ min: 500 });
    expect(await front('thick-mip')).toBe(100);
    expect(await front('thick-average')).toBeCloseTo((100 * 10) / 31, -0.5);
    await segmentation.setLabelStyle(label, { hidden: false });
    expect(await front('thick-mip')).toBe(250);
    await segmentation.setLabelStyle(label, { hidden: true });
    await segmentation.threshold({ min: 300 });
    expect(await front('thick-mip')).toBe(0);
    await segmentation.undo();
    expect(await front('thick-mip')).toBe(100);
  });

  test('absorb nothing: a ray is dimmed by just the millimetres that show', async () => {
    const { segmentation, picture } = await staged((x, y) => (Math.abs(y) <= 15 ? 301 : 300));
    await segmentation.threshold({ min: 301 });
    const data = await picture({ renderRanges: flat(WHITE, 200, 0.1), quality: 'best' });
    expect(colorAt(data, 0, 0)[0]).toBeCloseTo(255 * (1 - 0.9 ** 10), -0.8);
  });

  test('leave a sheet of one voxel whole', async () => {
    const { segmentation, picture } = await staged((x, y) => (y === 0 ? 900 : 1000));
    await segmentation.threshold({ min: 950 });
    const data = await picture({ transform: OBLIQUE, zoom: 6 });
    expect(Math.min(...data.filter((_, at) => at % 4 === 0))).toBeGreaterThan(150);
  });

  test('may be all there are', async () => {
    const { segmentation, picture } = await staged();
    await segmentation.setLabelStyle(0, { hidden: true });
    for (const renderType of ['parallel', 'thick-average'])
      expect(colorAt(await picture({ renderType }), -9, 0)).toEqual(BACKGROUND);
    expect(colorAt(await picture({ renderType: 'thick-mip' }), -9, 0)).toEqual([0, 0, 0]);
  });
});

test('eight labels side by side each show in their own transfer function, or in function 0 without one', async () => {
  const { segmentation, engine, picture } = await staged((x) => 1000 + Math.min(Math.floor((x + 20) / 5), 7));
  const colorOf = (index) => [255 - 30 * index, 30 * index, 255 * (index % 2)];
  for (let index = 0; index < 8; index++) {
    await segmentation.threshold({ min: 1000 + index, max: 1000 + index, label: 10 * index });
    await segmentation.setLabelStyle(10 * index, { transferFunction: index });
    await engine.setTransferFunction(index, flat(colorOf(index)));
  }
  const data = await picture();
  for (let index = 0; index < 8; index++) expect(colorAt(data, 5 * index - 18, 0)).toEqual(near(colorOf(index)));
  await engine.setTransferFunction(3, null);
  expect(colorAt(await picture(), -3, 0)).toEqual(near(colorOf(0)));
  expect(await engine.getTransferFunction(4)).toEqual(flat(colorOf(4)));
});

test('a label shows values that function 0 leaves clear, and the same function on both sides shows no seam', async () => {
  const { segmentation, engine, picture } = await staged((x, y, z) => 500 + 10 * z + 5 * x);
  const lit = [{ points: [200, 900].map((value) => ({ value, opacity: 0.03, color: [250, value / 4, 90] })) }];
  const plain = await picture({ renderRanges: lit, quality: 'best' });
  await segmentation.threshold({ min: 500, label: 1 });
  await segmentation.setLabelStyle(1, { transferFunction: 1 });
  await engine.setTransferFunction(1, lit);
  expect(largestDifference(await picture(), plain)).toBeLessThanOrEqual(4);
  const data = await picture({ renderRanges: [] });
  expect([colorAt(data, 0, 10), colorAt(data, 0, -10)]).toEqual([near(colorAt(plain, 0, 10)), BACKGROUND]);
});

test('a slice shows labels as overlays, and hidden voxels as they are', async () => {
  const { segmentation, picture } = await staged((x, y, z) => (x > 5 ? 800 : x < -5 && z > 0 ? 400 : 0));
  await segmentation.threshold({ min: 500, label: 1 });
  await segmentation.threshold({ min: 300, max: 500 });
  await segmentation.setLabelStyle(1, { color: [0, 100, 250], overlayOpacity: 0.5 });
  const data = await picture({ renderType: 'mpr', transform: standardView('anterior') });
  expect([15, -10, 0, 23].map((x) => colorAt(data, x, 10))).toEqual([
    [100, 150, 225],
    [100, 100, 100],
    [0, 0, 0],
    BACKGROUND,
  ]);
  // The outline lies halfway between the voxels at 5 and at 6.
  expect([5, 5.5].map((x) => colorAt(data, x, 0)).map(([red, , blue]) => blue > red)).toEqual([false, true]);
  const slab = await picture({ renderType: 'thin-mip', slabThickness: 0 });
  expect([15, -10].map((x) => colorAt(slab, x, 10))).toEqual([[200, 200, 200], BACKGROUND]);
});

test('hidden voxels are left out of a curved slab', async () => {
  const { segmentation, engine, picture } = await staged((x, y, z) => (Math.abs(z) <= 2 ? 1000 : 400));
  await engine.setCurvedMPRPath([-15, 0, 15].map((x) => new Matrix44().setOffsetVector(x, 0, 0)));
  const params = { renderType: 'thin-mip', slabThickness: 12 };
  expect(colorAt(await picture(params), 0, 0)).toEqual([250, 250, 250]);
  await segmentation.threshold({ min: 500 });
  expect(colorAt(await picture(), 0, 0)).toEqual([100, 100, 100]);
});

test("labels stay off another client's picture, and off another volume", async () => {
  const other = await newClient();
  const [ours, theirs] = await Promise.all(
    [server, other].map(async (client) => {
      const [volume, engine] = await Promise.all([
        client.loadVolume('block.nrrd'),
        client.createRenderEngine({ renderImageSize: { width: 48, height: 48 } }),
      ]);
      await engine.setVolumeData(volume);
      return { volume, engine, before: (await engine.render()).data };
    }),
  );
  const segmentation = await server.createSegmentation(ours.volume);
  await ours.engine.setSegmentation(segmentation);
  await segmentation.threshold({ min: 100 });
  expect(largestDifference((await ours.engine.render()).data, ours.before)).toBeGreaterThan(100);
  expect((await theirs.engine.render()).data).toEqual(theirs.before);
  expect(await failureOf(theirs.engine.setSegmentation(segmentation))).toMatchObject({ code: 'not-found' });
  expect(await failureOf((await staged()).engine.setSegmentation(segmentation))).toMatchObject({
    code: 'invalid-argument',
  });
  await ours.engine.setVolumeData(ours.volume);
  expect((await ours.engine.render()).data).toEqual(ours.before);
  await other.close();
});

describe('adaptors', () => {
  const shownBalls = (data) => [-9, 9].map((x) => colorAt(data, x, 0)[0] > 128);

  test('scissors cut along a drag, and a live view follows by itself', async () => {
    const { volume, segmentation } = await staged();
    const queue = new RenderQueue({ interactive: { compression: 'none' }, final: { compression: 'none' } });
    queue.setRenderParams(PARAMS);
    await queue.init(server, volume);
    await queue.getRenderEngineContext().setSegmentation(segmentation);
    expect(shownBalls((await queue.renderFinal()).data)).toEqual([true, true]);
    const outlines = [];
    const scissors = new FreehandCutAdaptor(queue, segmentation, { onOutline: ({ length }) => outlines.push(length) });
    const drag = () => {
      scissors.mousePressed({ x: 0, y: 0 });
      for (const [x, y] of [
        [48, 0],
        [48, 96],
        [0, 96],
      ])
        scissors.mouseDragged({ x, y });
    };
    drag();
    scissors.cancel();
    await scissors.mouseReleased();
    expect(await segmentation.getLabels()).toHaveLength(1);
    drag();
    await scissors.mouseReleased();
    const finalFrame = () => (queue.getLatestFrame().stage === 'final' ? shownBalls(queue.getLatestFrame().data) : []);
    await expect.poll(finalFrame, { timeout: 30_000 }).toEqual([false, true]);
    expect(outlines).toEqual([1, 2, 3, 4, 0, 1, 2, 3, 4, 0]);
    await queue.releaseSessionResources();
  });

  test.each(['parallel', 'thick-mip'])('a click in %s removes or keeps the structure under it', async (renderType) => {
    const { segmentation, engine, picture } = await staged((...point) =>
      dense(...point) || faint(...point) ? 900 : 0,
    );
    await engine.setRenderParams({ renderType });
    const adaptor = new ConnectivityAdaptor(engine, segmentation);
    await adaptor.mouseClicked({ x: 1, y: 1 });
    expect(await segmentation.getLabels()).toHaveLength(1);
    await adaptor.mouseClicked({ x: 30, y: 48 });
    expect(shownBalls(await picture())).toEqual([false, true]);
    expect((await engine.shootRay([30, 48]))?.value ?? 0).toBe(0);
    await segmentation.undo();
    adaptor.options.side = 'outside';
    await adaptor.mouseClicked({ x: 30, y: 48 });
    expect(shownBalls(await picture())).toEqual([true, false]);
  });
});

test.each([3, 200])('what lies right behind hidden label %i still shows, from every side', async (label) => {
  const isCore = inBall([0, 0, 0], 3);
  const { segmentation, picture } = await staged((...point) =>
    isCore(...point) ? 700 : inBall([0, 0, 0], 9)(...point) ? 1000 : 100,
  );
  await segmentation.threshold({ min: 900, label });
  await segmentation.setLabelStyle(label, { hidden: true });
  for (const side of ['anterior', 'posterior', 'left', 'right', 'superior', 'inferior']) {
    const transform = standardView(side)
      .mul(Matrix44.createRotateYMatrix(0.2))
      .mul(Matrix44.createTranslateMatrix(0, 0, -50));
    const lit = await picture({ transform, renderType: 'parallel' });
    expect([colorAt(lit, 0, 0), colorAt(lit, 6, 0)], side).toEqual([WHITE, BACKGROUND]);
    const projected = await picture({ renderType: 'thick-mip' });
    expect([colorAt(projected, 0, 0)[0], colorAt(projected, 6, 0)[0]], side).toEqual([175, 25]);
  }
});

test('there is room for eight functions at their largest, beside polygons and shadows', async () => {
  const { segmentation, engine, picture } = await staged((x) => Math.round(409.575 * (x + 20)));
  const wide = (index) =>
    flat([30 * index, 0, 255]).map(({ points: [first, last] }) => ({
      points: [
        { ...first, value: 0 },
        { ...last, value: 16383 },
      ],
    }));
  for (let index = 1; index < 8; index++) {
    await segmentation.threshold({ min: 2000 * index, label: index });
    await segmentation.setLabelStyle(index, { transferFunction: index });
    await engine.setTransferFunction(index, wide(index));
  }
  const lists = [{ list: await server.createVertexCallList(square(0)) }];
  await engine.setRenderParams({ renderRanges: wide(0), ambientOcclusion: 1 }, { lists });
  const data = await picture();
  expect([-18, -3, 18].map((x) => colorAt(data, x, 10))).toEqual([0, 90, 210].map((red) => [red, 0, 255]));
});
