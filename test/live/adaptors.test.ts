import { describe, expect, test } from 'vitest';
import * as voxcast from '../../client-sdk/index.js';
import { startDaemon } from '../support/daemon.js';
import { ball, GREY_SLICE, writeCube } from './support.js';

const { getOrientationLetters, Matrix44, RenderFlags, screenToVolume, standardView, volumeToScreen } = voxcast;
const { PanAdaptor, RotateAdaptor, SlabPositionAdaptor, SlabThicknessAdaptor, WindowLevelAdaptor, ZoomAdaptor } =
  voxcast;

const { server, data } = await startDaemon();
const MARKER = [4, -6, 10];
const dataset = writeCube(data, 'marker.raw', ball(255, [8, -6, 5], 3), { spacing: [0.5, 1, 2] });
const volume = await server.loadRawFiles(dataset);
const SIZE = { width: 200, height: 100 };

async function engineFor(renderType) {
  const engine = await server.createRenderEngine({ ...GREY_SLICE, renderType, renderImageSize: SIZE });
  await engine.setVolumeData(volume);
  return engine;
}

/** A receiver of the app's own, which answers at once. */
async function receiverFor(renderType) {
  const receiver = {
    params: await (await engineFor(renderType)).getRenderParams(),
    getRenderParams: () => receiver.params,
    setRenderParams: (change) => void Object.assign(receiver.params, change),
    getVolumeData: () => volume,
    where: (point) => volumeToScreen(volume.params, receiver.params, point),
    position: () => new Matrix44(receiver.params.transform).getOffsetVector(),
  };
  return receiver;
}

function drag(adaptor, x, y) {
  adaptor.mousePressed({ x: 20, y: 30 });
  adaptor.mouseDragged({ x: 20 + x / 2, y: 30 + y / 2 });
  const handled = adaptor.mouseDragged({ x: 20 + x, y: 30 + y });
  adaptor.mouseReleased({ x: 20 + x, y: 30 + y });
  return handled;
}

const near = (value, digits = 5) =>
  Array.isArray(value) ? value.map((each) => near(each, digits)) : expect.closeTo(value, digits);
const xy = ({ x, y }) => [x, y];

/** The middle of whatever is not black. */
function centroid({ data, width }) {
  const lit = [];
  for (let at = 0; at < data.length / 4; at++) if (data[at * 4] > 8) lit.push([at % width, Math.floor(at / width)]);
  return [0, 1].map((axis) => lit.reduce((sum, pixel) => sum + pixel[axis] + 0.5, 0) / lit.length);
}

describe('screen and volume', () => {
  test.each(['thick-mip', 'parallel', 'perspective'])('a marker is drawn where %s says that it is', async (type) => {
    const engine = await engineFor(type);
    const points = [100, 300].map((value) => ({ value, opacity: 1, color: [255, 255, 255] }));
    await engine.setRenderParams({ renderRanges: [{ points }] });
    await drag(new RotateAdaptor(engine), 17, -11);
    await drag(new PanAdaptor(engine), 9, 4);
    const params = await engine.getRenderParams();
    const seen = volumeToScreen(volume.params, params, MARKER);
    expect(centroid(await engine.render())).toEqual(near(xy(seen), 0));
    expect(screenToVolume(volume.params, params, seen, seen.depthMm)).toEqual(near(MARKER));
  });

  test('a point behind the eye is nowhere in the picture', async () => {
    expect((await receiverFor('perspective')).where([0, -1e4, 0])).toBeNull();
  });

  test('orientation letters follow the radiological convention, and name oblique edges', () => {
    const letters = (view) => Object.values(getOrientationLetters(view)).join(' ');
    expect(['axial', 'coronal', 'sagittal'].map(standardView).map(letters)).toEqual(['R L A P', 'R L S I', 'A P S I']);
    expect(letters(Matrix44.createRotateZMatrix(0.5))).toBe('RA LP AL PR');
  });
});

describe.each(['parallel', 'perspective'])('in %s', (type) => {
  test('the picture follows a pan', async () => {
    const view = await receiverFor(type);
    drag(new PanAdaptor(view), 30, -12);
    expect(xy(view.where([0, 0, 0]))).toEqual(near([130, 38]));
  });

  test('a rotation keeps its centre in place and carries the near side along', async () => {
    const view = await receiverFor(type);
    const rotate = new RotateAdaptor(view);
    rotate.setRotationCenter(MARKER);
    const before = view.where(MARKER);
    drag(rotate, 10, 20);
    const front = view.where([4, -16, 10]);
    expect(xy(view.where(MARKER))).toEqual(near(xy(before)));
    expect([front.x > before.x + 1, front.y > before.y + 1]).toEqual([true, true]);
  });

  test('a step of zoom enlarges by a tenth about the pointer', async () => {
    const view = await receiverFor(type);
    const [point, beside] = [10, 12].map((x) => [x, 0, 6]);
    const before = [view.where(point), view.where(beside)];
    new ZoomAdaptor(view).step(2, before[0]);
    expect(xy(view.where(point))).toEqual(near(xy(before[0])));
    expect(view.where(beside).x - before[0].x).toBeCloseTo((before[1].x - before[0].x) * 1.21);
  });
});

test('a drag across half the picture turns the front to the side, at the same scale', async () => {
  const engine = await engineFor('parallel');
  const { zoom } = await engine.getRenderParams();
  await drag(new RotateAdaptor(engine), 50, 0);
  expect(await engine.getRenderParams()).toMatchObject({ zoom });
  expect(getOrientationLetters((await engine.getRenderParams()).transform)).toMatchObject({ right: 'A', top: 'S' });
});

test('dragging up zooms in, and the zoom stays within its limits', async () => {
  const view = await receiverFor('mpr');
  const { zoom } = view.params;
  drag(new ZoomAdaptor(view), 0, -100);
  expect(view.params.zoom).toBeCloseTo(zoom * 8);
  new ZoomAdaptor(view).step(500);
  expect(view.params.zoom).toBe(700);
});

test('window and level: right widens, down raises, and the window never closes', async () => {
  const view = await receiverFor('mpr');
  const window = () => [view.params.renderRangeMin, view.params.renderRangeMax];
  const adaptor = new WindowLevelAdaptor(view);
  drag(adaptor, 0, 10);
  expect(window()).toEqual(near([51, 306]));
  drag(adaptor, 100 / 3, 0);
  expect(window()).toEqual(near([51 - 127.5, 306 + 127.5]));
  drag(adaptor, -1e5, 0);
  expect(window()[0]).toBeLessThan(window()[1]);
});

test('in 3D the level shifts the transfer function and leaves the window', async () => {
  const view = await receiverFor('parallel');
  view.params.renderRanges = [{ points: [100, 300, 3000].map((value) => ({ value, opacity: 1, color: [1, 2, 3] })) }];
  drag(new WindowLevelAdaptor(view), 0, 25);
  expect(view.params.renderRanges[0].points.map(({ value }) => value)).toEqual(near([150, 350, 3050]));
  expect(view.params.renderRangeMax).toBe(255);
});

test('a step moves a slice by one layer of voxels, up to the last', async () => {
  const view = await receiverFor('mpr');
  const adaptor = new SlabPositionAdaptor(view);
  adaptor.step(3);
  expect(view.position()).toEqual(near([0, 3, 0]));
  view.params.transform = standardView('axial').toArray();
  adaptor.step(-3);
  expect(view.position()).toEqual(near([0, 0, -6]));
  drag(adaptor, 0, -1e4);
  expect(view.position()).toEqual(near([0, 0, 31]));
});

test('a thin slab thickens about its middle, and a thick mode gets a slab', async () => {
  const thin = await receiverFor('thin-mip');
  new SlabThicknessAdaptor(thin).step(6);
  expect([thin.params.slabThickness, thin.position()[1]]).toEqual(near([16, -8]));
  new SlabThicknessAdaptor(thin).step(-100);
  expect([thin.params.slabThickness, thin.position()[1]]).toEqual(near([0, 0]));
  const thick = await engineFor('thick-mip');
  await new SlabThicknessAdaptor(thick).step(1);
  const { DontNormalizeTf, UseSlabMip, UseSlabParallel } = RenderFlags;
  const { flags } = await thick.getRenderParams();
  expect(flags & (DontNormalizeTf | UseSlabMip | UseSlabParallel)).toBe(DontNormalizeTf | UseSlabMip);
});

test('only a drag changes anything, and a pointer that the program moved causes no jump', async () => {
  const view = await receiverFor('parallel');
  const pan = new PanAdaptor();
  expect(() => drag(pan, 1, 1)).toThrow(/setRenderParamsReceiver/);
  pan.setRenderParamsReceiver(view);
  for (const handler of ['Entered', 'Moved', 'Pressed', 'Released', 'Clicked', 'Exited']) {
    pan[`mouse${handler}`]({ x: Math.random() * 99, y: 5 });
  }
  pan.mousePressed({ x: 195, y: 0 });
  pan.mouseManuallyMoved({ x: -200, y: 0 });
  pan.mouseDragged({ x: 2, y: 0 });
  expect(xy(view.where([0, 0, 0]))).toEqual(near([107, 50]));
});

test('events on an engine add up, though nobody waits for them', async () => {
  const engine = await engineFor('parallel');
  const pans = [new PanAdaptor(engine), new PanAdaptor(engine)];
  await Promise.all([drag(pans[0], 10, 0), drag(pans[1], 0, 6), drag(pans[0], 4, 0)]);
  expect(xy(volumeToScreen(volume.params, await engine.getRenderParams(), [0, 0, 0]))).toEqual(near([114, 56]));
});

test.each([
  ['camera', [0, 0, 1]],
  ['dataset', [0, 1, 0]],
])('a light attached to the %s follows a drag, and its highlight goes half as far', async (attachment, direction) => {
  const globe = await server.loadRawFiles(writeCube(data, 'globe.raw', (x, y, z) => 2000 - 100 * Math.hypot(x, y, z)));
  const engine = await server.createRenderEngine({
    renderImageSize: { width: 100, height: 100 },
    zoom: 3,
    renderRanges: [{ points: [800, 2000].map((value) => ({ value, opacity: 1, color: [255, 255, 255] })) }],
    lightParams: { attachment, direction },
  });
  await engine.setVolumeData(globe);
  await drag(new voxcast.LightAdaptor(engine), 25, 0);
  /** The slope of the globe's surface, in degrees, where the middle row is brightest. */
  const brightestAt = async (material) => {
    await engine.setRenderParams({ ambience: 0, shininess: 30, ...material });
    const row = (await engine.render()).data.subarray(50 * 400, 51 * 400).filter((_, at) => at % 4 === 0);
    const top = [...row.keys()].filter((column) => row[column] >= Math.max(...row) - 3);
    return (Math.asin(((top[0] + top.at(-1)) / 2 + 0.5 - 50) / 36) * 180) / Math.PI;
  };
  expect(Math.abs((await brightestAt({ brightness: 250, reflection: 0 })) - 45)).toBeLessThan(5);
  expect(Math.abs((await brightestAt({ brightness: 0, reflection: 250 })) - 22.5)).toBeLessThan(5);
});
