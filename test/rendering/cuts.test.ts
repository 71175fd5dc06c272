import { describe, expect, test } from 'vitest';
import { getCropBoxPlanes, getPlaneEquation, Matrix44 } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import {
  body,
  BONE,
  cameraAt,
  cubeOf,
  FLESH,
  GRIDS,
  phantomOf,
  rangeOf,
  rendererOf,
  SHINY,
  sized,
} from '../support/phantoms.js';
import { blobOf, levelCount, middlePixel, psnr } from '../support/pictures.js';

const { server } = await startDaemon();

const phantom = phantomOf(GRIDS.oblique, body);
const look = { ...SHINY, renderRanges: [FLESH, BONE], renderRangeMin: -100, renderRangeMax: 1100 };
const renderBody = await rendererOf(server, phantom, {
  ...look,
  ...sized(36),
  zoom: 0.8,
  transform: cameraAt([0.5, 0.3], 80),
});

const solid = {
  renderRanges: [rangeOf([500, 1, [200, 100, 40]], [1500, 1, [200, 100, 40]])],
  renderRangeMin: 0,
  renderRangeMax: 1000,
};
const dim = { ambience: 128, brightness: 0, reflection: 0 };
const block = phantomOf(cubeOf(40), () => 1000);
const renderBlock = await rendererOf(server, block, {
  ...solid,
  ...dim,
  ...sized(60),
  zoom: 1,
  transform: cameraAt('anterior', 60),
});

describe('cut planes', () => {
  const cutPlanes = [
    { plane: getPlaneEquation([2, -3, 0], [-0.3, 1, 0.2]) },
    { plane: [0, 0, -4, 32] },
    { plane: [1, 0, 0, -5], enabled: false },
  ];

  test.each(['parallel', 'perspective', 'thick-mip', 'thick-average', 'thick-faded-mip', 'thin-minip', 'mpr'])(
    'cut a %s picture as they cut the exact one',
    async (renderType) => {
      const params = { renderType, ...(/^(mpr|thin)/.test(renderType) && { transform: cameraAt([0.5, 0.3], 2) }) };
      const frame = await renderBody({ ...params, cutPlanes });
      const truth = renderExact(phantom, frame.params);
      expect(levelCount(truth)).toBeGreaterThan(8);
      expect(psnr(frame, truth)).toBeGreaterThan(38);
      expect(psnr(await renderBody(params), truth)).toBeLessThan(30);
    },
  );

  test('keep the positive side: the left of the patient is on the right of an anterior picture', async () => {
    const frame = await renderBlock({ renderType: 'thick-mip', cutPlanes: [{ plane: [1, 0, 0, -10] }] });
    expect(blobOf(frame)).toMatchObject({ width: 10, height: 40, right: 15 });
  });

  test('a crop box keeps a block of its size, from its corners in any order', async () => {
    const frame = await renderBlock({ cutPlanes: getCropBoxPlanes([12, -5, -4], [-8, 5, 10]) });
    expect(blobOf(frame, 50)).toEqual({ area: 280, width: 20, height: 14, right: 2, down: -3 });
  });

  test('a crop box can be turned', async () => {
    const cutPlanes = getCropBoxPlanes([-10, -5, -3], [10, 5, 3], Matrix44.createRotateYMatrix(Math.PI / 2));
    expect(blobOf(await renderBlock({ cutPlanes }), 50)).toMatchObject({ width: 6, height: 20 });
  });

  test('sixteen planes make a round column', async () => {
    const cutPlanes = Array.from({ length: 16 }, (_, n) => ({
      plane: [Math.cos((n * Math.PI) / 8), 0, Math.sin((n * Math.PI) / 8), 15],
    }));
    expect(blobOf(await renderBlock({ cutPlanes }), 50).area / (16 * 15 ** 2 * Math.tan(Math.PI / 16))).toBeCloseTo(
      1,
      1,
    );
  });

  test.each([
    ['seventeen planes', Array(17).fill({ plane: [1, 0, 0, 0] })],
    ['a plane without a normal', [{ plane: [0, 0, 0, 1] }]],
    ['a number that is none', [{ plane: [1, NaN, 0, 1] }]],
  ])('%s are refused, and change nothing', async (_name, cutPlanes) => {
    const engine = await server.createRenderEngine();
    expect(await failureOf(engine.setRenderParams({ zoom: 3, cutPlanes }))).toMatchObject({ code: 'invalid-argument' });
    expect(await engine.getRenderParams()).toMatchObject({ zoom: 1, cutPlanes: [] });
  });
});

describe('gradInsenSlab', () => {
  const [lit, unlit] = [
    [100, 50, 20],
    [200, 100, 40],
  ];

  test('shows a cut face unlit, and leaves the outside of the volume lit', async () => {
    const cutPlanes = [{ plane: [0, 1, 0, 0] }];
    expect(middlePixel(await renderBlock({ cutPlanes }))).toEqual(lit);
    expect(middlePixel(await renderBlock({ cutPlanes, gradInsenSlab: 1 }))).toEqual(unlit);
    expect(middlePixel(await renderBlock({ gradInsenSlab: 1 }))).toEqual(lit);
  });

  test('counts from the projection plane too', async () => {
    expect(middlePixel(await renderBlock({ gradInsenSlab: 39 }))).toEqual(lit);
    expect(middlePixel(await renderBlock({ gradInsenSlab: 42 }))).toEqual(unlit);
  });

  test('is measured along the ray, but for 1, which is measured square to the face', async () => {
    // The middle ray meets this plane at a sine of 0.2, and the block 3 mm later: 0.6 mm from the plane.
    const cutPlanes = [{ plane: getPlaneEquation([0.5, -23, -0.5], [Math.sqrt(0.96), 0.2, 0]) }];
    expect(middlePixel(await renderBlock({ cutPlanes, gradInsenSlab: 2 }))).toEqual(lit);
    expect(middlePixel(await renderBlock({ cutPlanes, gradInsenSlab: 1 }))).toEqual(unlit);
  });
});
