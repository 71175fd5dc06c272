import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, expect, test } from 'vitest';
import { readOptions } from '../../server/api/options.js';
import { startServices } from '../../server/api/services.js';
import { encodeContainer } from '../../server/state/container.js';
import { identityOf } from '../../server/state/scan-identity.js';
import { decodeLabels, encodeLabels } from '../../server/state/stored-labels.js';
import { decodeMesh, encodeMesh } from '../../server/state/stored-mesh.js';
import { decodeVolume, encodeVolume } from '../../server/state/stored-volume.js';
import { IncomingVolume } from '../../server/volumes/incoming-volume.js';
import { failureOf, scratchFolder } from '../support/daemon.js';

const data = scratchFolder();
const state = { folder: join(data, 'state'), bytes: 1000 };
const services = startServices(readOptions({ threads: 1, data, state }));
afterAll(() => services.pool.close());
const work = { priority: 'job' };
const sample = (name) => [readFileSync(new URL(`samples/${name}-1`, import.meta.url))];

/** The volume of the samples: 8×6×4 voxels, each of which has a quarter of its index as its value. */
async function ramp(change = () => {}, spacing = [1, 2, 3]) {
  const samples = Float32Array.from({ length: 8 * 6 * 4 }, (_, at) => at / 4);
  change(samples);
  const incoming = new IncomingVolume(services.cache, { dimension: [8, 6, 4], spacing }, 'float32');
  await incoming.intake.put(new Uint8Array(samples.buffer));
  return incoming.finish();
}

test('a volume comes back as the same scan, from the sample and from a new copy', async () => {
  const volume = await ramp();
  for (const bytes of [sample('volume'), encodeVolume(services.pool, volume, work)]) {
    const copy = await decodeVolume(services, bytes, work);
    expect([copy.params, copy.coding]).toEqual([volume.params, volume.coding]);
    expect(await identityOf(services.pool, copy, work)).toEqual(await identityOf(services.pool, volume, work));
  }
});

test('labels and meshes of version 1 open, and are written as they were read', async () => {
  const segmentation = await decodeLabels(services, await ramp(), sample('labels'), work);
  const again = await segmentation.read((labels) => encodeLabels(labels, work));
  for (const each of [segmentation, await decodeLabels(services, await ramp(), again, work)]) {
    const { legend } = await each.read((labels) => labels);
    expect([legend.counts[0], legend.counts[7], legend.styleOf(7).name]).toEqual([120, 72, 'Upper']);
  }
  const mesh = await decodeMesh(services, encodeMesh(await decodeMesh(services, sample('mesh'), work)), work);
  expect(mesh.params).toMatchObject({ triangleCount: 1, bounds: { min: [0, 0, 0], max: [1, 2, 0] } });
});

test('labels are refused on a scan that differs in one voxel, or in its spacing', async () => {
  for (const other of [await ramp((samples) => (samples[50] += 1)), await ramp(undefined, [1, 2, 3.01])]) {
    const error = await failureOf(decodeLabels(services, other, sample('labels'), work));
    expect(error).toMatchObject({ code: 'invalid-data', details: { scanChanged: true } });
  }
});

test('any changed or missing byte is noticed, and so are runs that do not fit', async () => {
  const [volume, [whole]] = [await ramp(), sample('labels')];
  const scan = await identityOf(services.pool, volume, work);
  const misfit = await buffer(encodeContainer('labels', { scan, styles: [], slices: [[0, 2]] }, [Buffer.of(3, 0)]));
  const used = services.budget.usedBytes;
  const cut = [...whole.keys()].map((at) => whole.subarray(0, at));
  const changed = [...whole.keys()].map((at) => whole.map((byte, here) => (here === at ? byte ^ 1 : byte)));
  for (const bytes of [...cut, ...changed, misfit]) {
    expect((await failureOf(decodeLabels(services, volume, [bytes], work))).code).toBe('invalid-data');
  }
  expect(services.budget.usedBytes).toBe(used);
});

test('the folder is private, also inside the data folder, and a refused write leaves the old file', async () => {
  const folder = services.state;
  await folder.makeFolder('workspaces');
  await folder.write('workspaces/a', [Buffer.from('old')]);
  expect((await failureOf(folder.write('workspaces/a', [Buffer.alloc(1000)]))).code).toBe('limit-exceeded');
  expect(String(await buffer(folder.read('workspaces/a')))).toBe('old');
  const modes = ['.', 'workspaces', 'workspaces/a'].map((name) => statSync(join(state.folder, name)).mode & 0o777);
  expect(modes).toEqual([0o700, 0o700, 0o600]);
  expect((await failureOf(services.catalog.browse('state/workspaces', work))).code).toBe('forbidden');
});
