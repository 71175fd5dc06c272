import { closeSync, ftruncateSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { countingAllocators } from '../support/allocators.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { body, BONE, createPhantom, GRIDS, phantomOf, rendererOf, sized } from '../support/phantoms.js';
import { openRawClient } from '../support/raw-client.js';

const { allocators, volumes, images, wrongFrees } = countingAllocators();
const { newClient, url, token } = await startDaemon({ allocators });
const phantom = phantomOf(GRIDS.anisotropic, body);
const PATIENT = { timeout: 30_000 };
const expectAllReturned = () => expect.poll(() => [volumes.size, images.size], PATIENT).toEqual([0, 0]);

afterEach(() => expect(wrongFrees).toEqual([]));

async function openScene(params = sized(32)) {
  const server = await newClient();
  const volume = await createPhantom(server, phantom);
  const engine = await server.createRenderEngine(params);
  await engine.setVolumeData(volume);
  return { server, volume, engine };
}

describe('handles', () => {
  test('a volume lives until it, its octree and its engine have all let go', async () => {
    const { server, volume, engine } = await openScene();
    const octree = await server.createOctree(volume);
    const before = await engine.render();
    await volume.releaseSessionResources();
    await volume.releaseSessionResources();
    expect((await failureOf(volume.getVoxel([0, 0, 0]))).code).toBe('not-found');
    expect((await engine.render()).data).toEqual(before.data);
    await engine.setVolumeData(null);
    expect((await failureOf(engine.render())).code).toBe('invalid-state');
    expect(volumes.size).toBe(1);
    await octree.releaseSessionResources();
    await expectAllReturned();
  });

  test('all is freed with the connection, even in the middle of frames', async () => {
    const { server, engine } = await openScene({ ...sized(1500), renderType: 'thick-average' });
    await engine.renderStreamed(false, null, {});
    const pending = [engine.render(), engine.render({ compression: 'png' })].map(failureOf);
    await server.close();
    expect((await Promise.all(pending)).map(({ code }) => code)).toEqual(['disconnected', 'disconnected']);
    await engine.releaseSessionResources();
    await expectAllReturned();
  });

  test('releasing an engine cancels its frames', async () => {
    const { server, engine } = await openScene({ ...sized(4096), renderType: 'thick-average' });
    const pending = failureOf(engine.render());
    await engine.releaseSessionResources();
    expect((await pending).code).toBe('cancelled');
    await server.close();
    await expectAllReturned();
  });

  test('they mean nothing on another connection, or as another kind', async () => {
    const [mine, theirs] = [await openScene(), await openScene()];
    expect((await failureOf(mine.engine.setVolumeData(theirs.volume))).code).toBe('not-found');
    expect((await failureOf(mine.engine.setVolumeData(mine.engine))).message).toContain('no volume');
    expect((await failureOf(mine.engine.setVolumeData(Promise.resolve(mine.volume)))).message).toContain('await');
    const otherOctree = await mine.server.createOctree(await createPhantom(mine.server, phantom));
    expect((await failureOf(mine.engine.setVolumeData(mine.volume, otherOctree))).code).toBe('invalid-argument');
    expect(mine.engine.getVolumeData()).toBe(mine.volume);

    const stranger = await openRawClient(url, { headers: { authorization: `Bearer ${token}` } });
    await stranger.next();
    expect((await failureOf(stranger.call('release', { handle: mine.engine.handle }))).code).toBe('not-found');
    expect((await mine.engine.render()).width).toBe(32);
    await Promise.all([mine.server.close(), theirs.server.close()]);
    await expectAllReturned();
  });

  test('the memory of a released volume returns to the system', async () => {
    const { server, data } = await startDaemon({ cache: { seconds: 0 } });
    const [dimension, bytes] = [[512, 512, 400], 512 * 512 * 400 * 2];
    const file = openSync(join(data, 'large.raw'), 'w');
    ftruncateSync(file, bytes);
    closeSync(file);
    const files = [{ fileName: 'large.raw', numBits: 16 }];
    const volume = await server.loadRawFiles({ dimension, spacing: [1, 1, 1], files });
    const engine = await server.createRenderEngine(sized(32));
    await engine.setVolumeData(volume);
    await engine.render();
    const holding = process.memoryUsage.rss();
    await server.close();
    await expect.poll(() => holding - process.memoryUsage.rss(), PATIENT).toBeGreaterThan(0.8 * bytes);
  });
});

describe('allocators', () => {
  test('dirty blocks at an offset give the same pictures as the built-in ones', async () => {
    const server = await newClient();
    const [custom, usual] = [
      await rendererOf(server, phantom),
      await rendererOf((await startDaemon()).server, phantom),
    ];
    for (const renderType of ['parallel', 'mpr', 'thick-mip', 'thin-minip', 'thick-average']) {
      const params = { renderType, renderRanges: [BONE], ...sized(45, 37) };
      expect(Buffer.compare((await custom(params)).data, (await usual(params)).data), renderType).toBe(0);
    }
    await server.close();
    await expectAllReturned();
  });

  const memoryOf = (pages, shared = true) => new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
  test.each([
    ['general', () => ({ memory: memoryOf(200), byteOffset: 8 }), '16-byte aligned'],
    ['general', () => ({ memory: memoryOf(200, false), byteOffset: 0 }), 'shared memory'],
    ['general', () => ({ memory: memoryOf(1), byteOffset: 0 }), 'shorter'],
    ['general', () => new SharedArrayBuffer(16), 'WebAssembly.Memory'],
    ['image', (length) => new Uint8Array(new SharedArrayBuffer(length + 4), 4), '16-byte aligned'],
    ['image', (length) => new Uint8Array(length), 'shared memory'],
  ])('an unfit %s block is handed back with the reason (%#)', async (purpose, alloc, reason) => {
    const freed = [];
    const { server, daemon } = await startDaemon({
      allocators: { [purpose]: { alloc, free: (block) => freed.push(block) } },
    });
    onTestFinished(() => daemon.close());
    const error = await failureOf(rendererOf(server, phantom).then((render) => render(sized(8))));
    expect(error).toMatchObject({ code: 'invalid-argument', message: expect.stringContaining(reason) });
    expect(freed).toHaveLength(1);
  });

  test('a refused image block fails one frame, and the next is drawn', async () => {
    const alloc = (length) => (length > 4096 ? null : new Uint8Array(new SharedArrayBuffer(length)));
    const { server } = await startDaemon({ threads: 1, allocators: { image: { alloc, free() {} } } });
    const render = await rendererOf(server, phantom);
    expect(await failureOf(render(sized(64)))).toMatchObject({
      code: 'limit-exceeded',
      details: { bytesNeeded: 16384 },
    });
    expect((await render(sized(32))).width).toBe(32);
  });
});
