import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { failureOf, startDaemon } from '../support/daemon.js';
import { dicomFile, filesOf, slicesOf } from './support/dicom.js';
import { niftiOf } from './support/grids.js';
import { bytesOf, expectPhantom, folderOf, ORIGIN, volumeValues } from './support/phantom.js';

/** Counts the volumes in memory, by the files that each was read from. */
function countingAllocator() {
  const held = new Map();
  return {
    held,
    room: Infinity,
    served: 0,
    allocEx(byteLength, files) {
      if (held.size >= this.room) return null;
      const pages = Math.ceil(byteLength / 65536);
      const block = { memory: new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true }), byteOffset: 0 };
      held.set(block, files);
      this.served++;
      return block;
    },
    free: (block) => held.delete(block),
  };
}

/** A format of one line of JSON. */
const jsonLoader = {
  name: 'json',
  closed: 0,
  canLoad: ({ head }) => Buffer.from(head).toString().startsWith('{"voxels"'),
  open({ path }) {
    const { voxels, ...rest } = JSON.parse(readFileSync(path, 'utf8'));
    return {
      ...{
        dimension: [9, 7, 6],
        spacing: [1, 2, 3],
        orientation: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, ...ORIGIN, 1],
        ...rest,
      },
      readSlice: async (k, phase) => Int16Array.from(voxels.slice(63 * k, 63 * k + 63), (value) => value + phase),
      close: () => void jsonLoader.closed++,
    };
  },
};

const memory = countingAllocator();
const { server, newClient, data } = await startDaemon({
  allocators: { memoryMapped: memory },
  cache: { seconds: 600 },
  loaders: [jsonLoader],
});
const brief = countingAllocator();
const briefly = await startDaemon({ allocators: { memoryMapped: brief }, cache: { seconds: 0.1 } });
const copiesOf = (folder, { held } = memory) => [...held.values()].filter(([file]) => file.includes(`${folder}/`));

describe('the cache', () => {
  test('gives clients that open the same files one copy, also at the same moment and by another path', async () => {
    const folder = folderOf(data, filesOf(slicesOf()));
    const other = await newClient();
    const [mine, theirs] = await Promise.all([server.loadVolume(folder), other.loadDicomDirectory(`./${folder}/`)]);
    expect(copiesOf(folder)).toEqual([[0, 1, 2, 3, 4, 5].map((n) => expect.stringContaining(join(folder, `IM${n}`)))]);
    await mine.releaseSessionResources();
    await expectPhantom(theirs);
    await other.close();
    const { served } = memory;
    await expectPhantom(await server.loadVolume(folder));
    expect(memory.served).toBe(served);
  });

  test('does not fail one client because another cancels', async () => {
    const folder = folderOf(data, filesOf(slicesOf()));
    const controller = new AbortController();
    const cancelled = server.loadVolume(folder, { signal: controller.signal, onProgress: () => controller.abort() });
    const [, kept] = await Promise.allSettled([cancelled, server.loadVolume(folder)]);
    await expectPhantom(kept.value);
  });

  test('reads a changed file anew, and keeps the old volume only while it is used', async () => {
    const slices = slicesOf();
    const folder = folderOf(data, filesOf(slices));
    const before = await server.loadVolume(folder);
    writeFileSync(join(data, folder, 'IM0'), dicomFile({ ...slices[0], PixelData: bytesOf(Array(63).fill(5)) }));
    const after = await server.loadVolume(folder);
    expect([await before.getVoxel([0, 0, 0]), await after.getVoxel([0, 0, 0])]).toEqual([840, 5]);
    expect(copiesOf(folder)).toHaveLength(2);
    await before.releaseSessionResources();
    await expect.poll(() => copiesOf(folder).length, { timeout: 20_000 }).toBe(1);
  });

  test('frees an unused volume when its time is up', async () => {
    const volume = await briefly.server.loadVolume(folderOf(briefly.data, [niftiOf()]));
    expect(brief.held.size).toBe(1);
    await volume.releaseSessionResources();
    await expect.poll(() => brief.held.size, { timeout: 20_000 }).toBe(0);
  });

  test('gives up unused volumes when there is no room for a new one', async () => {
    const first = folderOf(data, [niftiOf()]);
    await (await server.loadVolume(first)).releaseSessionResources();
    memory.room = memory.held.size;
    await expectPhantom(await server.loadVolume(folderOf(data, [niftiOf()])));
    memory.room = Infinity;
    expect(copiesOf(first)).toEqual([]);
  });

  test('holds nothing of a load that fails half way', async () => {
    const text = JSON.stringify({ voxels: volumeValues().slice(0, 200) });
    const folder = folderOf(data, [text]);
    expect((await failureOf(server.loadVolume(folder))).message).toMatch(/json loader.*IM0.*slice 3 has 11 samples/);
    expect(copiesOf(folder)).toEqual([]);
  });
});

describe('a custom loader', () => {
  test('is scanned and loaded like any format, and closed each time', async () => {
    const folder = folderOf(data, [JSON.stringify({ voxels: volumeValues(), phases: 2, modality: 'MR', slope: 2 })]);
    jsonLoader.closed = 0;
    expect(await server.scan(folder)).toMatchObject([{ format: 'json', modality: 'MR', phases: 2 }]);
    await expectPhantom((await server.loadVolume4D(folder))[1], { value: (real) => 2 * (real + 1) });
    expect(jsonLoader.closed).toBe(2);
  });

  test.each([
    ['throws', '{"voxels": oops', 'json loader failed'],
    ['describes no volume', '{"voxels": [], "spacing": [1, 0, 1]}', 'spacing'],
  ])('that %s gives a coded error', async (_, text, words) => {
    const { code, message } = await failureOf(server.loadVolume(folderOf(data, [text])));
    expect([code, message]).toEqual([expect.stringMatching(/^invalid/), expect.stringContaining(words)]);
  });
});

describe('files that others use at the same time', async () => {
  const seen = { files: 0, onSlice: () => {} };
  const loader = {
    name: 'number',
    canLoad: () => ++seen.files > 0,
    open: ({ path }) => ({
      dimension: [2, 2, 2],
      spacing: [1, 1, 1],
      readSlice(k) {
        seen.onSlice(k, path);
        return new Int16Array(4).fill(Number(readFileSync(path, 'latin1')));
      },
    }),
  };
  const { server, data } = await startDaemon({ loaders: [loader] });

  test('are surveyed once for all, even if the first gives up', async () => {
    const [folder, controller] = [folderOf(data, ['1', '2', '3']), new AbortController()];
    seen.files = 0;
    const scans = await Promise.all([1, 2, 3].map(() => server.scan(folder)));
    expect([seen.files, scans.map(({ length }) => length)]).toEqual([3, [3, 3, 3]]);
    const other = folderOf(data, ['1', '2']);
    const both = [failureOf(server.scan(other, { signal: controller.signal })), server.scan(other)];
    controller.abort();
    expect(await Promise.all(both)).toMatchObject([{ code: 'cancelled' }, { length: 2 }]);
  });

  test('give the new version if they change during a load, and an error if they keep changing', async () => {
    seen.onSlice = (k, path) => k === 1 && readFileSync(path, 'latin1') === '1' && writeFileSync(path, '20');
    expect((await server.loadVolume(folderOf(data, ['1']))).params.valueRange).toEqual([20, 20]);
    seen.onSlice = (_, path) => writeFileSync(path, '1', { flag: 'a' });
    expect((await failureOf(server.loadVolume(folderOf(data, ['1'])))).code).toBe('unavailable');
  });
});
