import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COLOR_MAP_NAMES, getColorMap, readParams, writeParamsToXml } from '../../client-sdk/index.js';
import { failureOf, startDaemon } from '../support/daemon.js';

const { server, data } = await startDaemon();
const presets = await server.listPresets();
const torso = await server.loadVolume('demo:torso');

/** A ball that is brighter towards its middle, on a background of 0. */
function loadBall(peak) {
  const side = 32;
  const voxels = Float32Array.from({ length: side ** 3 }, (_, at) => {
    const offsets = [at % side, Math.floor(at / side) % side, Math.floor(at / side ** 2)].map((index) => index - 15.5);
    return peak * Math.max(0, 1 - Math.hypot(...offsets) / 15);
  });
  const fileName = `ball-${peak}.raw`;
  writeFileSync(join(data, fileName), voxels);
  return server.loadRawFiles({
    dimension: [side, side, side],
    spacing: [4, 4, 4],
    files: [{ fileName, dataType: 'float', numBits: 32 }],
  });
}
const [faintBall, brightBall] = [await loadBall(0.5), await loadBall(40000)];

async function picture(volume, ...changes) {
  const engine = await server.createRenderEngine({ renderImageSize: { width: 48, height: 48 } });
  await engine.setVolumeData(volume);
  for (const change of changes) await engine.setRenderParams(change);
  const frame = await engine.render();
  await engine.releaseSessionResources();
  return frame.data;
}

const litShare = (pixels) => pixels.filter((level, at) => at % 4 < 3 && level > 16).length / (pixels.length * 0.75);

test('there are at least 20 presets, for CT, MR and PET', () => {
  expect(new Set(presets.map(({ name }) => name)).size).toBeGreaterThanOrEqual(20);
  expect(new Set(presets.map(({ modality }) => modality))).toEqual(new Set(['CT', 'MR', 'PT']));
});

test('each preset shows a picture of its own, leaves the camera alone, and can be saved', async () => {
  const seen = new Set();
  for (const { name, modality } of presets) {
    const volume = modality === 'CT' ? torso : brightBall;
    const params = await server.loadPreset(name, volume);
    for (const field of ['transform', 'zoom', 'renderType']) expect(params, name).not.toHaveProperty(field);
    expect(readParams(writeParamsToXml(params)), name).toEqual(params);
    const pixels = await picture(volume, params);
    expect(litShare(pixels), name).toBeGreaterThan(0.01);
    seen.add(pixels.join());
  }
  expect(seen.size).toBe(presets.length);
});

test.each(['mr-default', 'pet-hot'])('%s looks the same whatever the scale of the values', async (name) => {
  const faint = await picture(faintBall, await server.loadPreset(name, faintBall));
  const bright = await picture(brightBall, await server.loadPreset(name, brightBall));
  expect(Math.max(...Array.from(faint, (level, at) => Math.abs(level - bright[at])))).toBeLessThan(6);
});

test('a preset leaves nothing of the one before', async () => {
  const [hot, bone] = [await server.loadPreset('pet-hot'), await server.loadPreset('ct-bone')];
  for (const renderType of ['parallel', 'mpr']) {
    expect(await picture(torso, { renderType }, hot, bone)).toEqual(await picture(torso, { renderType }, bone));
  }
});

test.each(COLOR_MAP_NAMES)('the colour map %s paints values above the window in its last colour', async (name) => {
  const colorMap = getColorMap(name);
  const pixels = await picture(brightBall, { renderType: 'mpr', renderRangeMin: 0, renderRangeMax: 100, colorMap });
  const middle = (24 * 48 + 24) * 4;
  expect([...pixels.subarray(middle, middle + 3)]).toEqual(colorMap.at(-1));
});

test('an unknown name is answered with the known ones', async () => {
  expect(await failureOf(server.loadPreset('bones'))).toMatchObject({
    code: 'not-found',
    message: expect.stringContaining('ct-bone'),
  });
  expect(() => getColorMap('constructor')).toThrow(/inverse-grey/);
});
