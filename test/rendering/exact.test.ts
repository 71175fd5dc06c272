import { describe, expect, test } from 'vitest';
import { getColorMap, RenderFlags } from '../../client-sdk/index.js';
import { RENDER_TYPES } from '../../shared/render-params/schema.js';
import { startDaemon } from '../support/daemon.js';
import { renderExact } from '../support/exact/index.js';
import {
  body,
  BONE,
  cameraAt,
  FLESH,
  GRIDS,
  phantomOf,
  rangeOf,
  rendererOf,
  SHINY,
  sized,
} from '../support/phantoms.js';
import { levelCount, psnr, worstError } from '../support/pictures.js';

const { server } = await startDaemon();

/** The least that a frame may be from the exact picture, in dB. */
const FLOORS = { final: 38, interactive: 32, best: 42 };
const LOOK = { ...SHINY, renderRanges: [FLESH, BONE], renderRangeMin: -100, renderRangeMax: 1100, ...sized(37, 34) };

async function sceneOf(grid) {
  const phantom = phantomOf(grid, body);
  const common = { ...LOOK, zoom: 0.8 * grid.spacing[0], transform: cameraAt([0.5, 0.3, 0.1], 80) };
  const render = await rendererOf(server, phantom, common);
  async function expectExact(params, stage = 'final') {
    const frame = await render(params, { stage });
    const truth = renderExact(phantom, frame.params, { size: frame });
    expect(levelCount(truth), 'levels in the exact picture').toBeGreaterThan(8);
    expect(psnr(frame, truth), `${stage} frame`).toBeGreaterThan(FLOORS[stage]);
    if (stage !== 'final') return;
    expect(psnr(await render({ ...params, quality: 'best' }), truth), 'best frame').toBeGreaterThan(FLOORS.best);
  }
  return { phantom, render, expectExact };
}

const { phantom, render, expectExact } = await sceneOf(GRIDS.sheared);

describe('frames match the exact picture', () => {
  test.each(RENDER_TYPES)('%s, in both stages', async (renderType) => {
    // From outside, the lowest value of every ray would be the background's.
    const within = { transform: cameraAt([0.5, 0.3, 0.1], 6), flags: RenderFlags.UseSlabMip, slabThickness: 12 };
    const params = { renderType, ...(/^(mpr|thin-|thick-minip)/.test(renderType) && within) };
    await expectExact(params);
    await expectExact(params, 'interactive');
  });

  test.each(['upright', 'anisotropic', 'oblique', 'mirrored'])('on the %s grid', async (name) => {
    const scene = await sceneOf(GRIDS[name]);
    await scene.expectExact({});
    await scene.expectExact({ renderType: 'thick-mip', transform: cameraAt('left', 80) });
    await scene.expectExact({ renderType: 'mpr', transform: cameraAt([2, -0.7], 1) });
  });

  const unlit = rangeOf([150, 0.03, [0, 255, 0], false], [450, 0.05, [0, 120, 255], true]);
  test.each(
    Object.entries({
      'an opaque surface': { renderRanges: [rangeOf([180, 0], [260, 1], [2000, 1])] },
      'a view along an axis': { transform: cameraAt('inferior', 80) },
      'a close-up': { zoom: 6, transform: cameraAt([0.2, 0.1], 80) },
      'a wide view from inside': { renderType: 'perspective', viewAngle: 120, transform: cameraAt([2, 0.3], 3) },
      'a slab through the middle': { transform: cameraAt([1, 1], 4), flags: RenderFlags.UseSlabParallel },
      'a slab in perspective': { renderType: 'perspective', flags: RenderFlags.UseSlabParallel, slabThickness: 78 },
      'a white background': { backColor: [255, 255, 255] },
      'a light from the side': { lightParams: { direction: [1, -0.5, 0.4], attachment: 'camera' } },
      'a light fixed to the patient': { lightParams: { direction: [0, 0.3, -1], attachment: 'dataset' } },
      'a broad highlight': { reflection: 120, shininess: 1.5 },
      'unlit points': { renderRanges: [unlit, BONE] },
      'disabled and overlapping ranges': { renderRanges: [{ ...BONE, enabled: false }, FLESH, unlit] },
      'a visible background value': { renderRanges: [rangeOf([-10, 0.02, [0, 80, 255]], [300, 0]), BONE] },
      'a colour map': { renderType: 'thick-average', colorMap: getColorMap('hot'), backColor: [9, 20, 77] },
      'a faded MIP from inside': { renderType: 'thick-faded-mip', transform: cameraAt([1, 0], 5) },
    }),
  )('with %s', (_name, params) => expectExact(params));

  test('a slice is within a level everywhere', async () => {
    const frame = await render({ renderType: 'mpr', transform: cameraAt([0.9, 0.5], 2), zoom: 3, ...sized(90) });
    expect(worstError(frame, renderExact(phantom, frame.params))).toBeLessThanOrEqual(1);
  });
});

test('normalised values span the range of the volume', async () => {
  const top = phantom.samples.reduce((a, b) => Math.max(a, b));
  const normalized = (value) => (value / top) * 65535;
  const inSteps = {
    flags: 0,
    flagsMask: RenderFlags.DontNormalizeTf,
    renderRangeMin: normalized(LOOK.renderRangeMin),
    renderRangeMax: normalized(LOOK.renderRangeMax),
    renderRanges: LOOK.renderRanges.map(({ points }) => ({
      points: points.map((point) => ({ ...point, value: normalized(point.value) })),
    })),
  };
  for (const renderType of ['parallel', 'thick-mip']) {
    expect(psnr(await render({ renderType, ...inSteps }), await render({ renderType }))).toBeGreaterThan(50);
  }
});
