import { chmodSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { failureOf, scratchFolder, startDaemon } from '../support/daemon.js';
import { filesOf, slicesOf } from './support/dicom.js';
import { niftiOf, nrrdOf } from './support/grids.js';
import { bytesOf, expectPhantom, folderOf, OBLIQUE, ORIGIN, stepsOf, volumeValues } from './support/phantom.js';

const [outside, spool] = [scratchFolder(), scratchFolder()];
const { server, newClient, data } = await startDaemon();
vi.stubEnv('TMPDIR', spool);
const spoolIsEmptied = () => expect.poll(() => readdirSync(spool), { timeout: 20_000 }).toEqual([]);

function described(steps = stepsOf()) {
  const spacing = steps.map((step) => Math.hypot(...step));
  const orientation = [...steps.flatMap((step, axis) => [...step.map((mm) => mm / spacing[axis]), 0]), ...ORIGIN, 1];
  return { dimension: [9, 7, 6], spacing, orientation };
}

describe('uploads', () => {
  test('are sent in chunks with progress, opened by their path, and deleted on release', async () => {
    const slices = filesOf(slicesOf({ Private: Buffer.alloc(700_001) }));
    const files = slices.map((bytes, n) => (n % 2 ? new File([bytes], `${n}.dcm`) : { name: `ct/${n}`, data: bytes }));
    const progress = [];
    const upload = await server.uploadFiles([{ name: 'empty', data: new ArrayBuffer(0) }, ...files], {
      onProgress: (p) => progress.push(p),
    });
    expect(progress).toEqual([19, 39, 59, 79, 99, 100]);
    expect((await server.browse(upload.path))[0].path).toBe(`${upload.path}/ct`);
    const volume = await server.loadVolume(upload.path);
    await upload.releaseSessionResources();
    await spoolIsEmptied();
    await expectPhantom(volume);
    expect((await failureOf(server.scan(upload.path))).code).toBe('not-found');
  });

  test('belong to one connection, and go with it', async () => {
    const [owner, stranger] = [await newClient(), await newClient()];
    const upload = await owner.uploadFiles([{ name: 'v.raw', data: bytesOf(volumeValues()) }]);
    const dataset = { ...described(), files: [{ fileName: `${upload.path}/v.raw`, numBits: 16 }] };
    await expectPhantom(await owner.loadRawFiles(dataset));
    await stranger.uploadFiles([{ name: 'v.raw', data: bytesOf(volumeValues()) }]);
    expect((await failureOf(stranger.loadRawFiles(dataset))).code).toBe('not-found');
    expect((await failureOf(owner.browse(`${upload.path}/..`))).code).toBe('forbidden');
    await Promise.all([owner.close(), stranger.close()]);
    await spoolIsEmptied();
  });

  test('leave nothing when cancelled', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    expect((await failureOf(server.uploadFiles([{ name: 'big', data: new Uint8Array(9 << 20) }], options))).code).toBe(
      'cancelled',
    );
    await spoolIsEmptied();
  });

  test.each([[['../up']], [['/root']], [['a\\..\\b']], [['a', 'a']], [['a', 'a/b']]])(
    'refuse the names %j',
    async (names) => {
      const files = names.map((name) => ({ name, data: new Uint8Array(1) }));
      expect((await failureOf(server.uploadFiles(files))).code).toBe('invalid-argument');
      await spoolIsEmptied();
    },
  );

  test('are held to the size that was announced, and that to the limit', async () => {
    const call = (method, args) => server.connection.call(method, args);
    expect((await failureOf(call('beginUpload', { files: [{ name: 'a', size: 2 ** 40 }] }))).code).toBe(
      'limit-exceeded',
    );
    const { upload } = await call('beginUpload', { files: [{ name: 'a', size: 4 }] });
    expect((await failureOf(call('finishUpload', { upload }))).code).toBe('invalid-state');
    expect((await failureOf(call('writeUpload', { upload, data: new Uint8Array(5) }))).code).toBe('invalid-argument');
    await call('release', { handle: upload });
    await spoolIsEmptied();
  });
});

describe('createVolume', () => {
  test.each([Int16Array, Uint16Array, Int32Array, Float32Array, Float64Array])('takes a view of a %o', async (Type) => {
    const samples = Type.from([7, ...volumeValues()]).subarray(1);
    const volume = await server.createVolume(samples, { ...described(), modality: 'MR', slope: 2, intercept: 1 });
    expect(volume.params.modality).toBe('MR');
    await expectPhantom(volume, { value: (real) => 2 * real + 1, tolerance: 1e-6 });
  });

  test('sends a large array in chunks that do not end with its slices', async () => {
    const samples = Uint16Array.from({ length: 301 * 299 * 60 }, (_, n) => n % 65521);
    const progress = [];
    const volume = await server.createVolume(samples, {
      dimension: [301, 299, 60],
      spacing: [1, 1, 1],
      onProgress: (p) => progress.push(p),
    });
    expect(progress.length).toBeGreaterThan(10);
    for (const k of [0, 23, 24, 47, 59])
      expect(await volume.getVoxel([300, 298, k])).toBe(samples[301 * 299 * (k + 1) - 1]);
  });

  test.each([
    [new Int16Array(7), [2, 2, 2], 'invalid-argument'],
    [[1, 2], [2, 1, 1], 'invalid-argument'],
    [new BigInt64Array(8), [2, 2, 2], 'invalid-argument'],
    [new Int16Array(8), [4096, 4096, 4096], 'limit-exceeded'],
  ])('refuses samples that do not fit (%#)', async (samples, dimension, code) => {
    expect((await failureOf(server.createVolume(samples, { dimension, spacing: [1, 1, 1] }))).code).toBe(code);
  });
});

describe('saving', () => {
  const sheared = [[1, 0, 0], [0, 1.6, -1.2], [0, 0, -3]]; // prettier-ignore
  const create = (steps, more) =>
    server.createVolume(Float32Array.from(volumeValues(steps)), { ...described(steps), ...more });

  test.each(['a.nii', 'b.nii.gz', 'new/folder/c.nrrd'])(
    'as %s keeps values and a sheared, left-handed geometry',
    async (name) => {
      await (await create(sheared)).save(name);
      await expectPhantom(await server.loadVolume(name, { strict: true }), { steps: sheared, tolerance: 0.05 });
    },
  );

  test('writes whole numbers exactly, as another reader would find them', async () => {
    const volume = await create(stepsOf(), { modality: 'CT', units: 'HU', description: 'Two\nlines' });
    await volume.finishJobSave(await volume.startJobSave('whole.nii'));
    expect(readFileSync(join(data, 'whole.nii')).subarray(352)).toEqual(niftiOf().subarray(352));
    await volume.save('whole.nrrd');
    const nrrd = readFileSync(join(data, 'whole.nrrd'));
    expect(gunzipSync(nrrd.subarray(nrrd.indexOf('\n\n') + 2))).toEqual(bytesOf(volumeValues()));
    expect((await server.loadVolume('whole.nrrd')).params).toMatchObject({
      modality: 'CT',
      units: 'HU',
      description: 'Two lines',
    });
  });

  test.each([1, -1])('writes a qform that agrees with the sform (handedness %d)', async (sign) => {
    const steps = stepsOf(OBLIQUE).map((step, axis) => step.map((mm) => (axis === 1 ? sign * mm : mm)));
    await (await create(steps)).save('q.nii', { overwrite: true });
    const withoutSform = readFileSync(join(data, 'q.nii')).fill(0, 254, 256);
    await expectPhantom(await server.loadVolume(folderOf(data, [withoutSform]), { strict: true }), { steps });
  });

  test.each([
    ['rounded positions', 0.003, 1, []],
    ['a gantry tilt', 1, 0, [expect.stringMatching(/sheared by 18°.*NRRD/)]],
  ])('gives a qform or a warning for %s', async (_, asideMm, qformCode, warnings) => {
    const volume = await create(stepsOf().with(2, [0, asideMm, 3]));
    expect(await volume.save('shear.nii', { overwrite: true })).toEqual({ warnings });
    expect(readFileSync(join(data, 'shear.nii')).readInt16LE(252)).toBe(qformCode);
    expect(await volume.save('shear.nrrd', { overwrite: true })).toEqual({ warnings: [] });
    const [labels, told] = [await server.createSegmentation(volume), []];
    await labels.export('nii.gz', { onWarning: (warning) => told.push(warning) });
    expect(told).toEqual(warnings);
  });

  test('keeps the name of the source out of the header, and the mode of a file that it replaces', async () => {
    const folder = folderOf(data, { 'Doe_Jane.nrrd': nrrdOf(), 'b.nii': '', 'b.nrrd': '' });
    const source = await server.loadVolume(`${folder}/Doe_Jane.nrrd`);
    const volume = await source.filter({ type: 'gaussian', sigmaMm: 1 });
    for (const name of [`${folder}/b.nii`, `${folder}/b.nrrd`]) {
      chmodSync(join(data, name), 0o640);
      await volume.save(name, { overwrite: true });
      expect([readFileSync(join(data, name)).includes('Doe'), statSync(join(data, name)).mode & 0o777]).toEqual([
        false,
        0o640,
      ]);
    }
  });

  test("gives Slicer each segment's extent", async () => {
    const labels = await server.createSegmentation(await create());
    await labels.threshold({ min: 1200, label: 3 });
    expect(Buffer.from(await labels.export('nrrd')).toString()).toContain('Segment0_Extent:=0 8 0 6 0 5\n');
  });

  test('never replaces a file unasked, even in a race', async () => {
    const volume = await create();
    const folder = folderOf(data, { 'old.nrrd': nrrdOf() });
    expect((await failureOf(volume.save(`${folder}/old.nrrd`))).code).toBe('already-exists');
    expect(readFileSync(join(data, folder, 'old.nrrd'))).toEqual(nrrdOf());
    const race = await Promise.allSettled([1, 2, 3].map(() => volume.save(`${folder}/new.nii`)));
    expect(race.map(({ reason }) => reason?.code).sort()).toEqual(['already-exists', 'already-exists', undefined]);
    expect(readdirSync(join(data, folder)).sort()).toEqual(['new.nii', 'old.nrrd']);
  });

  test('leaves the old file whole when it is cancelled', async () => {
    const volume = await server.loadVolume('demo:torso');
    const folder = folderOf(data, { 'old.nrrd': nrrdOf() });
    const controller = new AbortController();
    const options = { overwrite: true, signal: controller.signal, onProgress: () => controller.abort() };
    expect((await failureOf(volume.save(`${folder}/old.nrrd`, options))).code).toBe('cancelled');
    expect(readdirSync(join(data, folder))).toEqual(['old.nrrd']);
    expect(readFileSync(join(data, folder, 'old.nrrd'))).toEqual(nrrdOf());
  });

  test('stays in the data folder', async () => {
    const volume = await create();
    symlinkSync(outside, join(data, 'out'));
    for (const path of ['../v.nii', join(outside, 'v.nii'), 'out/v.nii', 'out/new/v.nii']) {
      expect((await failureOf(volume.save(path))).code).toBe('forbidden');
    }
    symlinkSync(join(outside, 'v.nii'), join(data, 'link.nii'));
    await volume.save('link.nii', { overwrite: true });
    expect([readdirSync(outside), existsSync(join(data, '../v.nii'))]).toEqual([[], false]);
    expect((await failureOf(volume.save('v.png'))).code).toBe('invalid-argument');
  });
});
