import { describe, expect, test } from 'vitest';
import { fitView, volumeToScreen } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { blockNrrd, put } from '../viewer/support.js';
import { inBall, labelsOf, phantom, sampled, wrongVoxels } from './support.js';

const { server, newClient, data } = await startDaemon();
put(data, 'block.nrrd', blockNrrd());
const grid = { dimension: [61, 41, 21], spacing: [1, 1.25, 2] };
const [large, small] = [inBall([-12, 0, 0], 14), inBall([18, 0, 0], 8)];
const twoBalls = () => phantom(server, grid, (...point) => (large(...point) ? 300 : small(...point) ? 700 : -1000));

describe('threshold', () => {
  test('labels the values of a range, both ends included, and gives their volume in ml', async () => {
    const { segmentation } = await twoBalls();
    const change = await segmentation.threshold({ min: 300, max: 300, label: 3 });
    expect(
      await wrongVoxels(
        segmentation,
        sampled(grid, (...point) => 3 * large(...point)),
      ),
    ).toBe(0);
    expect(change.ml / ((4 / 3) * Math.PI * 1.4 ** 3)).toBeCloseTo(1, 1);
    expect((await segmentation.getLabels())[1]).toMatchObject({ label: 3, voxels: change.voxels, ml: change.ml });
    expect(
      await segmentation.getLabelsAt([
        [-12, 0, 0],
        [18, 0, 0],
        [99, 0, 0],
      ]),
    ).toEqual([3, 0, null]);
  });

  test('goes by real values where voxels are stored with a scale', async () => {
    const volume = await server.createVolume(Float32Array.of(0.1, 0.5, 2.25, 9.5), {
      dimension: [4, 1, 1],
      spacing: [1, 1, 1],
    });
    const segmentation = await server.createSegmentation(volume);
    await segmentation.threshold({ min: 0.4, max: 3, label: 1 });
    await segmentation.threshold({ min: 1e30, label: 2 });
    expect([...(await labelsOf(segmentation))]).toEqual([0, 1, 1, 0]);
  });

  test('removes into one hidden label, which later operations leave alone unless told', async () => {
    const { segmentation } = await twoBalls();
    const { label } = await segmentation.threshold({ min: 500 });
    await segmentation.threshold({ min: 0, label: 1 });
    expect(
      await segmentation.getLabelsAt([
        [-12, 0, 0],
        [18, 0, 0],
      ]),
    ).toEqual([1, label]);
    expect((await segmentation.getLabels()).at(-1)).toMatchObject({ label, name: 'Removed', hidden: true });
    expect(await segmentation.threshold({ max: 0 })).toMatchObject({ label });
    await segmentation.threshold({ min: 0, label: 2, within: [label] });
    expect(
      await segmentation.getLabelsAt([
        [-12, 0, 0],
        [18, 0, 0],
      ]),
    ).toEqual([1, 2]);
  });
});

describe('growRegion', () => {
  test('takes only what is joined to the seed, or all but that', async () => {
    const { segmentation } = await twoBalls();
    await segmentation.growRegion({ seeds: [[18, 0, 0]], min: 0, label: 1 });
    await segmentation.growRegion({ seeds: [[-12, 0, 0]], min: 0, label: 2, side: 'outside', within: [0] });
    const expected = sampled(grid, (...point) => (small(...point) ? 1 : large(...point) ? 0 : 2));
    expect(await wrongVoxels(segmentation, expected)).toBe(0);
  });

  test('follows a diagonal thread only with a connectivity of 26, and never wraps round an edge', async () => {
    const cube = { dimension: [9, 9, 9] };
    const { segmentation } = await phantom(
      server,
      cube,
      (x, y, z) => (x === y && y === z) || (x === 4 && y === -1 && z === -4) || (x === -4 && y === 0 && z === -4),
    );
    const thread = { seeds: [[0, 0, 0]], min: 1 };
    expect(await segmentation.growRegion({ ...thread, label: 1 })).toMatchObject({ voxels: 1 });
    expect(await segmentation.growRegion({ ...thread, label: 2, connectivity: 26 })).toMatchObject({ voxels: 9 });
    expect(await segmentation.growRegion({ seeds: [[4, -1, -4]], min: 1, label: 3, connectivity: 26 })).toMatchObject({
      voxels: 1,
    });
  });

  test('adds a margin that spares other structures', async () => {
    const { segmentation } = await twoBalls();
    await segmentation.growRegion({ seeds: [[18, 0, 0]], min: 0, label: 1, marginMm: 12 });
    expect(
      await segmentation.getLabelsAt([
        [4, 0, 0],
        [0, 0, 0],
        [18, 24, 0],
      ]),
    ).toEqual([1, 0, 0]);
  });

  test.each([
    ['outside the volume', [0, 0, 500]],
    ['outside the range', [0, 24, 18]],
  ])('refuses a seed %s, and changes nothing', async (_, seed) => {
    const { segmentation } = await twoBalls();
    const error = await failureOf(segmentation.growRegion({ seeds: [[18, 0, 0], seed], min: 0, label: 1 }));
    expect(error).toMatchObject({ code: 'invalid-argument', details: { seed: 1 } });
    expect(await segmentation.getLabels()).toHaveLength(1);
  });
});

describe('cut', () => {
  test.each(['parallel', 'perspective'])('takes what lies behind the polygon in a %s view', async (renderType) => {
    const { volume, segmentation } = await twoBalls();
    const framing = { renderType, viewAngle: 50, renderImageSize: { width: 90, height: 70 } };
    const view = { ...framing, zoom: 1, ...fitView(volume.params, { ...framing, view: 'anterior' }) };
    await segmentation.cut({
      view,
      polygon: [
        { x: 20, y: 10 },
        { x: 70, y: 10 },
        { x: 20, y: 60 },
      ],
      label: 1,
    });
    const margins = sampled(
      grid,
      (...point) => {
        const { x, y } = volumeToScreen(volume.params, view, point);
        return Math.min(x - 20, y - 10, 80 - x - y);
      },
      Float32Array,
    );
    const labels = await labelsOf(segmentation);
    expect(labels.filter(Boolean).length).toBeGreaterThan(5000);
    expect(margins.filter((margin, at) => Math.abs(margin) > 0.05 && Number(margin > 0) !== labels[at])).toHaveLength(
      0,
    );
  });
});

describe('dilate and erode', () => {
  test('grow single voxels into balls that are round in millimetres', async () => {
    const centers = [
      [0, 0, 0],
      [3, 2.5, 2],
      [-28, 25, -20],
    ];
    const near =
      (radius) =>
      (...point) =>
        centers.some((center) => inBall(center, radius)(...point));
    const { segmentation } = await phantom(server, grid, near(0.1));
    await segmentation.threshold({ min: 1, label: 1 });
    await segmentation.dilate({ label: 1, radiusMm: 6 });
    expect(await wrongVoxels(segmentation, sampled(grid, near(6)))).toBe(0);
  });

  test('erosion takes a rim, but none at the edge of the volume; dilation spares other labels', async () => {
    const { segmentation } = await phantom(server, grid, (x, y, z) => Math.abs(x) <= 10 && z <= 8);
    await segmentation.threshold({ min: 1, label: 1 });
    await segmentation.erode({ label: 1, radiusMm: 4, into: 2 });
    await segmentation.dilate({ label: 1, radiusMm: 2 });
    const expected = sampled(grid, (x, y, z) => (Math.abs(x) <= 6 && z <= 4 ? 1 : 2 * (Math.abs(x) <= 10 && z <= 8)));
    expect(await wrongVoxels(segmentation, expected)).toBe(0);
  });
});

describe('history and jobs', () => {
  test('undo and redo walk through every state, styles and sizes included, in the order of the calls', async () => {
    const { segmentation } = await twoBalls();
    const stateOf = () => Promise.all([segmentation.getLabels(), labelsOf(segmentation).then((all) => all.join(''))]);
    const steps = [
      () => segmentation.threshold({ min: 0, label: 1 }),
      () => segmentation.growRegion({ seeds: [[18, 0, 0]], min: 0 }),
      () => segmentation.dilate({ label: 1, radiusMm: 3 }),
      () => segmentation.clear(),
    ];
    const states = await Promise.all([stateOf(), ...steps.map((step) => (void step(), stateOf()))]);
    expect(states[4]).toEqual(states[0]);
    expect(await segmentation.getHistory()).toEqual({ undo: ['clear', 'dilate', 'growRegion', 'threshold'], redo: [] });
    for (const state of states.slice(0, -1).reverse()) {
      expect(await segmentation.undo()).toBe(true);
      expect(await stateOf()).toEqual(state);
    }
    expect(await segmentation.undo()).toBe(false);
    await Promise.all([segmentation.redo(), segmentation.redo()]);
    expect(await stateOf()).toEqual(states[2]);
    await segmentation.erode({ label: 1, radiusMm: 2 });
    expect(await segmentation.redo()).toBe(false);
  });

  test('an operation runs as a job, and one that is cancelled changes nothing', async () => {
    const { segmentation } = await twoBalls();
    const job = await segmentation.startJobThreshold({ min: 0, label: 1 });
    const { voxels } = await segmentation.finishJobThreshold(job);
    const controller = new AbortController();
    const slow = segmentation.dilate({ label: 1, radiusMm: 20 }).then(() => undefined);
    const cancelled = segmentation.threshold({ label: 2, signal: controller.signal });
    controller.abort();
    expect(await failureOf(cancelled)).toMatchObject({ code: 'cancelled' });
    await slow;
    await segmentation.undo();
    expect((await segmentation.getLabels()).slice(1)).toMatchObject([{ label: 1, voxels }]);
  });

  test('labels outlive the handle of their volume, and are private to one connection', async () => {
    const other = await newClient();
    const [ours, theirs] = await Promise.all(
      [server, other].map(async (client) => {
        const volume = await client.loadVolume('block.nrrd');
        const segmentation = await client.createSegmentation(volume);
        await volume.releaseSessionResources();
        return segmentation;
      }),
    );
    expect((await ours.threshold({ min: 200, label: 1 })).voxels).toBeGreaterThan(0);
    expect(await theirs.getLabels()).toHaveLength(1);
    await Promise.all([ours.releaseSessionResources(), other.close()]);
    expect(await failureOf(ours.getLabels())).toMatchObject({ code: 'not-found' });
  });

  test('bad arguments are refused', async () => {
    const { segmentation } = await twoBalls();
    for (const call of [
      () => segmentation.threshold({ min: 2, max: 1, label: 1 }),
      () => segmentation.threshold({ min: NaN, label: 1 }),
      () => segmentation.threshold({ label: 256 }),
      () => segmentation.dilate({ label: 1, radiusMm: -1 }),
      () => segmentation.cut({ polygon: [] }),
      () => segmentation.setLabelStyle(1, { transferFunction: 8 }),
    ]) {
      expect(await failureOf(call())).toMatchObject({ code: 'invalid-argument' });
    }
    expect(await segmentation.getHistory()).toEqual({ undo: [], redo: [] });
  });
});
