import { describe, expect, test } from 'vitest';
import { volumeToScreen } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import {
  ball,
  cameraAt,
  createPhantom,
  cubeOf,
  GRIDS,
  phantomOf,
  rangeOf,
  rendererOf,
  sized,
  UNSHADED,
} from '../support/phantoms.js';
import { blobOf } from '../support/pictures.js';

const { server } = await startDaemon();

const SURFACE = rangeOf([500, 1], [3000, 1]);
const VIEW = { ...sized(61), zoom: 1, transform: cameraAt('anterior', 100), renderRanges: [SURFACE] };

async function engineOf(phantom, params) {
  const volume = await createPhantom(server, phantom);
  const engine = await server.createRenderEngine({ ...VIEW, ...params });
  await engine.setVolumeData(volume);
  return { volume, engine };
}

const apart = (a, b) => Math.hypot(...a.map((mm, axis) => mm - b[axis]));

describe('shootRay', () => {
  const sphere = ball([0, 0, 0], 15);

  test.each(['parallel', 'perspective'])('finds the near side of a ball under the pixel, in %s', async (renderType) => {
    const params = { renderType, transform: cameraAt([0.7, -0.4], 100) };
    const { volume, engine } = await engineOf(
      phantomOf(GRIDS.oblique, (...point) => 1000 * sphere(...point)),
      params,
    );
    const { position, value } = await engine.shootRay([36, 24]);
    expect(Math.hypot(...position)).toBeCloseTo(15, 0);
    expect(Math.abs(value - 500)).toBeLessThan(15);
    const seen = volumeToScreen(volume.params, await engine.getRenderParams(), position);
    expect([seen.x, seen.y]).toEqual([expect.closeTo(36.5, 2), expect.closeTo(24.5, 2)]);
    expect(seen.depthMm).toBeLessThan(95);
    expect(await engine.shootRay([12, 12])).toBeNull();
    expect(await engine.shootRay([0, 0])).toBeNull();
  });

  test('finds a surface behind haze, and the middle of the haze where there is none', async () => {
    const bone = ball([0, 14, 0], 5, 2);
    const renderRanges = [rangeOf([50, 0.015], [150, 0.015]), SURFACE];
    const { engine } = await engineOf(
      phantomOf(cubeOf(48), (...point) => 100 + 800 * bone(...point)),
      { renderRanges },
    );
    expect(apart((await engine.shootRay([30, 30])).position, [0, 9, 0])).toBeLessThan(0.5);
    const halfGone = Math.log((1 + 0.985 ** 48) / 2) / Math.log(0.985);
    expect(apart((await engine.shootRay([45, 30])).position, [15, halfGone - 24, 0])).toBeLessThan(0.5);
  });

  test('finds a cut face', async () => {
    const { engine } = await engineOf(
      phantomOf(cubeOf(40), () => 1000),
      { cutPlanes: [{ plane: [0, 1, 0, -7] }] },
    );
    expect(apart((await engine.shootRay([30, 30])).position, [0, 7, 0])).toBeLessThan(0.1);
  });

  const spots = phantomOf(cubeOf(41), (x, y, z) =>
    Math.hypot(x - 4, z) > 0.1 ? 100 : ({ '-12': 900, 5: 2000, 11: -300 }[y] ?? 100),
  );

  test.each([
    ['thick-mip', 5, 2000],
    ['thick-minip', 11, -300],
  ])('finds the peak of a %s, though the window saturates', async (renderType, y, peak) => {
    const { engine } = await engineOf(spots, { renderType, renderRangeMin: 0, renderRangeMax: 500 });
    const { position, value } = await engine.shootRay([34, 30]);
    expect(apart(position, [4, y, 0])).toBeLessThan(0.05);
    expect(Math.abs(value - peak)).toBeLessThan(Math.abs(peak) * 0.02);
  });

  test('finds the point on a slice', async () => {
    const { engine } = await engineOf(spots, { renderType: 'mpr', transform: cameraAt('anterior', 12) });
    expect(await engine.shootRay([34, 30])).toEqual({
      position: [4, -12, 0].map((mm) => expect.closeTo(mm, 4)),
      value: expect.closeTo(900, 1),
    });
    expect(await engine.shootRay([60, 30])).toBeNull();
  });

  test('refuses a pixel outside the picture, and an engine without a volume', async () => {
    const { engine } = await engineOf(spots, {});
    expect(await failureOf(engine.shootRay([70, 3]))).toMatchObject({ code: 'invalid-argument' });
    expect(await failureOf((await server.createRenderEngine()).shootRay([1, 1]))).toMatchObject({
      code: 'invalid-state',
    });
  });
});

describe('stereo', async () => {
  // A faint wall across the middle sets the average depth, 100 mm. A bright bead floats 40 mm before it.
  const bead = ball([3, -40, 3], 2, 2);
  const scene = phantomOf({ dimension: [81, 101, 81], spacing: [1, 1, 1] }, (x, y, z) =>
    Math.max(2000 * bead(x, y, z), y > 0 ? 400 : y === 0 ? 200 : 0),
  );
  const renderRanges = [rangeOf([200, 1, [40, 40, 40]], [450, 1, [40, 40, 40]]), rangeOf([451, 1], [3000, 1])];
  const mip = { renderType: 'thick-mip', renderRangeMin: 0, renderRangeMax: 2000 };
  const render = await rendererOf(server, scene, {
    ...VIEW,
    ...UNSHADED,
    ...sized(200),
    zoom: 3,
    renderRanges: [rangeOf([200, 0.3, [0, 0, 0]], [450, 0.3, [0, 0, 0]]), renderRanges[1]],
  });

  async function parallax(params) {
    const [left, right] = [
      blobOf(await render({ ...params, stereoMode: 'left' }), 60),
      blobOf(await render({ ...params, stereoMode: 'right' }), 60),
    ];
    expect(left.down).toBeCloseTo(right.down, 0);
    return left.right - right.right;
  }

  test('what is nearer than the scene lies further right for the left eye', async () => {
    // About 40 mm at 3 pixels a millimetre, times the eyes' share of the depth.
    expect((await parallax({})) / (120 / 30)).toBeCloseTo(1, 0.7);
    expect((await parallax({ stereoSeparation: 0.5 })) / (120 / 10)).toBeCloseTo(1, 0.7);
  });

  test('in perspective it is as from two real eyes', async () => {
    const focalPixels = 100 / Math.tan(Math.PI / 12);
    const expected = focalPixels * 10 * (1 / 60 - 1 / 100);
    expect((await parallax({ renderType: 'perspective', stereoSeparation: 0.5 })) / expected).toBeCloseTo(1, 0.7);
  });

  test('a slice is the same for both eyes', async () => {
    expect(
      await parallax({ ...mip, renderType: 'mpr', transform: cameraAt('anterior', 40), stereoSeparation: 1 }),
    ).toBe(0);
  });
});
