import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { body, BONE, cameraAt, createPhantom, FLESH, GRIDS, phantomOf, sized } from '../support/phantoms.js';
import { decodePicture, psnr, worstError } from '../support/pictures.js';

const { server } = await startDaemon();
const volume = await createPhantom(server, phantomOf(GRIDS.upright, body));
const turned = (step) => ({ transform: cameraAt([step, 0.2], 60) });

async function newEngine(params) {
  const engine = await server.createRenderEngine({
    renderRanges: [FLESH, BONE],
    zoom: 3,
    ...sized(151, 130),
    ...params,
  });
  await engine.setVolumeData(volume);
  return engine;
}

const expectSame = (frame, other) => expect(Buffer.compare(frame.data, other.data)).toBe(0);

describe.each(['parallel', 'mpr'])('a %s frame', (renderType) => {
  test('is final and raw unless asked otherwise', async () => {
    const frame = await (await newEngine({ renderType })).render();
    expect(frame).toMatchObject({ width: 151, height: 130, compression: 'none', stage: 'final', phase: 0 });
    expect(frame.data.length).toBe(151 * 130 * 4);
    expect(frame.renderMs).toBeGreaterThan(0);
  });

  test('comes whole as PNG and as WebP at 100, and close as JPEG and WebP', async () => {
    const engine = await newEngine({ renderType });
    const raw = await engine.render();
    const decoded = async (compression, quality) => {
      const frame = await engine.render({ compression, quality });
      const picture = await decodePicture(frame.data);
      expect([frame.compression, picture.format]).toEqual([compression, compression]);
      return { ...picture, bytes: frame.data.length };
    };
    expect(worstError(await decoded('png'), raw)).toBe(0);
    expect(worstError(await decoded('webp', 100), raw)).toBe(0);
    for (const compression of ['jpeg', 'webp']) {
      const [usual, poor] = [await decoded(compression), await decoded(compression, 10)];
      expect(psnr(usual, raw)).toBeGreaterThan(Math.max(35, psnr(poor, raw)));
      expect(poor.bytes).toBeLessThan(usual.bytes);
    }
  });
});

test('an interactive frame may come first, is smaller, and leaves no trace in the final one', async () => {
  const engine = await newEngine({ desiredFps: 0 });
  expect(await engine.render({ stage: 'interactive' })).toMatchObject({ stage: 'interactive', width: 76, height: 65 });
  expectSame(await engine.render(), await (await newEngine()).render());
});

test('calls take effect in order without being awaited, and a frame is never written to again', async () => {
  const engine = await newEngine();
  const frames = await Promise.all([0, 1, 2, 3].map((step) => (engine.setRenderParams(turned(step)), engine.render())));
  for (const [step, frame] of frames.entries()) expectSame(frame, await (await newEngine(turned(step))).render());
});

test('a bad request and a cancelled frame leave the engine working', async () => {
  const engine = await newEngine({ renderType: 'thick-average', ...sized(4096), zoom: 90 });
  for (const request of [{ compression: 'gif' }, { quality: 0 }, { stage: 'last' }, { width: 5 }]) {
    expect((await failureOf(engine.render(request))).message).toContain(Object.keys(request)[0]);
  }
  const controller = new AbortController();
  const cancelled = failureOf(engine.render({ signal: controller.signal }));
  controller.abort();
  expect((await cancelled).code).toBe('cancelled');
  await engine.setRenderParams(sized(8));
  expect((await engine.render()).width).toBe(8);
});

describe('renderStreamed', () => {
  test('hands over each frame with the parameters that it was started with', async () => {
    const engine = await newEngine();
    expect(await engine.renderStreamed(false, turned(0), {})).toBeNull();
    const frames = [
      await engine.renderStreamed(true, turned(1), { compression: 'png' }),
      await engine.renderStreamed(true, turned(2), {}),
      await engine.renderStreamed(true),
    ];
    for (const [step, compression] of ['none', 'png', 'none'].entries()) {
      expectSame(frames[step], await (await newEngine(turned(step))).render({ compression }));
    }
  });

  test('refuses steps out of order, and a failed call neither loses the frame nor changes the state', async () => {
    const engine = await newEngine(turned(0));
    expect((await failureOf(engine.renderStreamed(true, { zoom: 9 }))).code).toBe('invalid-state');
    await engine.renderStreamed(null, null, {});
    expect((await failureOf(engine.renderStreamed(false, { zoom: 9 }, {}))).code).toBe('invalid-state');
    expect((await failureOf(engine.renderStreamed(true, { renderRangeMin: 1e9 }, {}))).code).toBe('invalid-argument');
    expectSame(await engine.renderStreamed(true), await engine.render());
    expect((await engine.getRenderParams()).zoom).toBe(3);
  });
});
