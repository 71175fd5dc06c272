import { describe, expect, test } from 'vitest';
import { RenderFlags } from '../../client-sdk/index.js';
import { startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import { dot, unit } from '../support/exact/vectors.js';
import { ball, cameraAt, cubeOf, GRIDS, phantomOf, rangeOf, rendererOf, sized, UNSHADED } from '../support/phantoms.js';
import { blobOf, middlePixel, pixelAt } from '../support/pictures.js';

const { server } = await startDaemon();

const SOLID = { ...UNSHADED, renderRanges: [rangeOf([500, 1], [2000, 1])], renderRangeMin: 0, renderRangeMax: 1000 };
const ballOf = (center, radius) => (x, y, z) => 1000 * ball(center, radius)(x, y, z);

function expectLevels(actual, expected, tolerance = 1) {
  const errors = actual.map((level, channel) => Math.abs(level - (expected[channel] ?? expected)));
  expect(Math.max(...errors), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
}

async function exactRendererOf(phantom, common) {
  const defaults = await (await server.createRenderEngine()).getRenderParams();
  return async (params) => renderExact(phantom, { ...defaults, ...common, ...params }, { stepsPerVoxel: 4 });
}

// Both answer to the same arithmetic. That is what lets the other tests take the exact renderer for the truth.
describe.each([
  ['the kernels', (phantom, common) => rendererOf(server, phantom, common), ['anterior', 'left', 'superior']],
  ['the exact renderer', exactRendererOf, []],
])('%s', (_name, open, moreViews) => {
  test.each(Object.keys(GRIDS))('a ball of radius 20 mm is 40 mm wide in every view: %s grid', async (name) => {
    const grid = GRIDS[name];
    const render = await open(phantomOf(grid, ballOf([0, 0, 0], 20)), { ...SOLID, zoom: grid.spacing[0] });
    for (const view of [[0.6, 0.4, 0.2], ...moreViews]) {
      for (const renderType of ['parallel', 'thick-mip', 'mpr']) {
        const transform = cameraAt(view, renderType === 'mpr' ? 0 : 60);
        const disc = blobOf(await render({ renderType, transform, ...sized(46, 44) }));
        expect([disc.width, disc.height], `${renderType} from ${view}`).toEqual([40, 40]);
        expect(Math.abs(2 * Math.sqrt(disc.area / Math.PI) - 40)).toBeLessThan(0.4);
        expect(Math.hypot(disc.right, disc.down)).toBeLessThan(0.1);
      }
    }
  });

  test.each(Object.keys(GRIDS))("the patient's left is on the right of an anterior picture: %s grid", async (name) => {
    const [left, back, head] = [12, 5, 8];
    const common = { ...SOLID, zoom: GRIDS[name].spacing[0], ...sized(36) };
    const render = await open(phantomOf(GRIDS[name], ballOf([left, back, head], 4)), common);
    const places = {
      anterior: [left, -head],
      posterior: [-left, -head],
      left: [back, -head],
      right: [-back, -head],
      inferior: [left, back],
      superior: [-left, back],
    };
    for (const [view, [right, down]] of Object.entries(places)) {
      const marker = blobOf(await render({ transform: cameraAt(view, 60) }));
      expect(Math.hypot(marker.right - right, marker.down - down), view).toBeLessThan(0.3);
    }
  });

  test('d millimetres of an opacity cover 1 − (1 − opacity)^d, whatever the voxels and the quality', async () => {
    for (const spacing of [0.3, 1, 4]) {
      const block = phantomOf({ dimension: [10, 10, 10], spacing: [50, spacing, 50] }, () => 100);
      const render = await open(block, { ...UNSHADED, ...sized(3), zoom: 50, backColor: [0, 0, 200] });
      for (const [opacity, quality] of [
        [0.005, 'low'],
        [0.05, 'high'],
        [0.05, 'low'],
        [0.3, 'best'],
      ]) {
        const look = { quality, renderRanges: [rangeOf([0, opacity, [255, 100, 0]], [200, opacity, [255, 100, 0]])] };
        const expectDepth = async (mm, params) => {
          const cover = 1 - (1 - opacity) ** mm;
          const pixel = middlePixel(await render({ ...look, ...params }));
          expectLevels(pixel, [255 * cover, 100 * cover, 200 * (1 - cover)], 2);
        };
        await expectDepth(10 * spacing, { transform: cameraAt('anterior', 100) });
        await expectDepth(10 * spacing * Math.SQRT2, { transform: cameraAt([Math.PI / 4, 0], 100) });
        await expectDepth(5 * spacing, { transform: cameraAt('anterior', 0) });
        const slab = { flags: RenderFlags.UseSlabParallel, slabThickness: 1.3 };
        await expectDepth(1.3, { transform: cameraAt('anterior', 0), ...slab });
      }
    }
  });

  test('in perspective a ball spans the angle that geometry gives, and the zoom has no say', async () => {
    const render = await open(phantomOf(GRIDS.oblique, ballOf([0, 0, 0], 20)), { ...SOLID, renderType: 'perspective' });
    for (const [distance, viewAngle, zoom] of [
      [100, 30, 1],
      [200, 30, 5],
      [40, 90, 1],
    ]) {
      const disc = blobOf(await render({ transform: cameraAt([1, 0.3], distance), viewAngle, zoom, ...sized(60, 48) }));
      const radius = (24 * Math.tan(Math.asin(20 / distance))) / Math.tan((viewAngle * Math.PI) / 360);
      expect(Math.abs(Math.sqrt(disc.area / Math.PI) - radius)).toBeLessThan(0.25);
    }
  });

  test('from inside a fog, rays start at the eye and slanted ones pass through more of it', async () => {
    const fog = phantomOf({ dimension: [9, 9, 9], spacing: [20, 4, 20] }, () => 100);
    const render = await open(fog, { ...UNSHADED, renderRanges: [rangeOf([0, 0.04], [200, 0.04])] });
    const view = { renderType: 'perspective', transform: cameraAt('anterior', -3), viewAngle: 90, ...sized(21) };
    const picture = await render(view);
    expectLevels(middlePixel(picture), 255 * (1 - 0.96 ** 15));
    expectLevels(pixelAt(picture, 0, 0), 255 * (1 - 0.96 ** (15 * Math.hypot(1, 20 / 21, 20 / 21))));
  });

  test.each(['anisotropic', 'sheared', 'oblique'])('a flat wall is lit by its true normal: %s grid', async (name) => {
    const normal = unit([0.5, 1, -0.3]);
    const wall = phantomOf(GRIDS[name], (...point) => 500 + 200 * dot(point, normal));
    const color = [200, 120, 40];
    const material = { ambience: 40, brightness: 150, reflection: 60, shininess: 6 };
    const renderRanges = [rangeOf([500, 0.8, color], [30000, 0.8, color])];
    const render = await open(wall, { ...material, renderRanges, transform: cameraAt('anterior', 60), ...sized(3) });
    for (const [lightParams, light] of [
      [{ direction: [0, 0, 1], attachment: 'camera' }, [0, 1, 0]],
      [{ direction: [2, 2, 2], attachment: 'camera' }, unit([1, 1, -1])],
      [{ direction: [-1, 1, 1], attachment: 'dataset' }, unit([-1, 1, 1])],
    ]) {
      const halfway = unit([light[0], light[1] + 1, light[2]]);
      const lit = (level) => (level * (40 + 150 * Math.abs(dot(normal, light)))) / 255 + 60 * dot(normal, halfway) ** 6;
      expectLevels(middlePixel(await render({ lightParams, zoom: 1 })), color.map(lit), 1.5);
    }
  });

  test('with no gradient the light falls at 45°, and unlit points keep their colour', async () => {
    const common = { ambience: 40, brightness: 150, reflection: 255, shininess: 1, zoom: 1, ...sized(3) };
    const render = await open(
      phantomOf(cubeOf(8), () => 100),
      { ...common, transform: cameraAt('left', 20) },
    );
    const shown = async (lighting) => {
      const renderRanges = [rangeOf([0, 1, [200, 200, 200], lighting], [200, 1, [200, 200, 200], lighting])];
      return middlePixel(await render({ renderRanges }));
    };
    expectLevels(await shown(true), (200 * (40 + 150 * Math.SQRT1_2)) / 255);
    expectLevels(await shown(false), 200);
  });

  test('overlapping ranges mix by extinction, and a disabled one counts for nothing', async () => {
    const common = { ...UNSHADED, transform: cameraAt('left', 20), zoom: 1, ...sized(3) };
    const render = await open(
      phantomOf(cubeOf(8), () => 100),
      common,
    );
    const even = (extinction, color) => rangeOf(...[0, 200].map((value) => [value, 1 - Math.exp(-extinction), color]));
    const renderRanges = [
      even(0.03, [255, 0, 0]),
      even(0.09, [0, 255, 0]),
      { ...even(1, [0, 0, 255]), enabled: false },
    ];
    const covered = 255 * (1 - Math.exp(-0.12 * 8));
    expectLevels(middlePixel(await render({ renderRanges })), [covered / 4, (covered * 3) / 4, 0]);
  });

  test('projections of a ramp give its top, its bottom and its mean', async () => {
    const ramp = phantomOf(cubeOf(21), (_x, y) => 120 + 10 * y);
    const common = { renderRangeMin: 0, renderRangeMax: 255, slabThickness: 8, zoom: 1, ...sized(3) };
    const render = await open(ramp, common);
    const shown = async (renderType, distance, more) =>
      middlePixel(await render({ renderType, transform: cameraAt('anterior', distance), ...more }));
    expectLevels(await shown('mpr', 2.5), 95, 0);
    expectLevels(await shown('thin-mip', 2, { slabThickness: 0 }), 100, 0);
    expectLevels(await shown('thin-mip', 2), 180);
    expectLevels(await shown('thin-minip', 2), 100);
    expectLevels(await shown('thin-average', 2), 140);
    expectLevels(await shown('thin-faded-mip', 2), 100);
    expectLevels(await shown('thick-mip', 30), 220);
    expectLevels(await shown('thick-minip', 30), 20);
    expectLevels(await shown('thick-average', 30), 120);
    // The peak of (120 + 10y) · (10.5 − y) / 21.
    expectLevels(await shown('thick-faded-mip', 30), (112.5 * 11.25) / 21);
    expectLevels(await shown('thick-minip', 2), 100);
    expectLevels(await shown('thick-mip', 2, { flags: RenderFlags.UseSlabMip }), 180);
    expectLevels(await shown('thick-mip', 2, { flags: RenderFlags.UseSlabParallel }), 220);
  });

  test('a volume reaches half a voxel past its outer centres, and beyond is the background', async () => {
    const block = phantomOf({ dimension: [5, 4, 3], spacing: [2, 1, 4] }, () => 1000);
    const render = await open(block, { ...SOLID, zoom: 8, ...sized(50, 56), backColor: [0, 255, 255] });
    for (const renderType of ['mpr', 'parallel', 'thin-average', 'thick-minip']) {
      const picture = await render({ renderType, transform: cameraAt('anterior', 1) });
      expect(blobOf(picture), renderType).toEqual({ area: 40 * 48, width: 40, height: 48, right: 0, down: 0 });
      expect(pixelAt(picture, 0, 0)).toEqual([0, 255, 255]);
      expect(blobOf(await render({ renderType, transform: cameraAt('anterior', -3) })).area).toBe(0);
    }
  });
});
