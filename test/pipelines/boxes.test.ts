import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { filesOf, slicesOf } from '../formats/support/dicom.js';
import { folderOf } from '../formats/support/phantom.js';
import { failureOf, startDaemon } from '../support/daemon.js';
import { createPhantom } from '../support/phantoms.js';
import { blobOf, decodePicture, middlePixel } from '../support/pictures.js';
import { interpreterWith } from './support.js';

const { server, data } = await startDaemon();
// A ball of radius 8 mm at the middle, a small one apart from it, and a tube along z.
const density = ([x, y, z]) =>
  Math.max(8 - Math.hypot(x, y, z), 2 - Math.hypot(x - 14, y, z), 2.5 - Math.hypot(x + 14, y - 10));
const grid = { dimension: [41, 33, 25], spacing: [1, 1, 1] };
await (
  await createPhantom(server, grid, (point) => Math.round(Math.min(Math.max(500 + 500 * density(point), 0), 1000)))
).save('balls.nrrd');

async function pipeline(commands, options) {
  const made = interpreterWith({ server, outputFolder: data, ...options });
  await made.say(
    `include std\ninclude itk\ninclude vtk\ninclude voxcast\nnew ImageReader reader\nset reader.In balls.nrrd\n${commands}`,
  );
  return { ...made, get: (reference) => made.interpreter.get(reference) };
}

/** The volume that a closed mesh holds. It is negative if the mesh faces inwards. */
async function volumeWithin(list) {
  const { positions, triangles } = await list.getArrays();
  let sum = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => positions.subarray(3 * triangles[at + corner]));
    sum += a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
  }
  return sum / 6;
}

test('connectivity, dilation, smoothing and marching cubes give the surface of the one ball, grown', async () => {
  const { get, say } = await pipeline(`
    new SegmentationConnectivity ball\nnew ImageDilateErode3D grown\nnew ImageGaussianSmooth smooth\nnew MarchingCubes surface
    connect reader.Out ball.In\nconnect ball.Out grown.In\nconnect grown.Out smooth.In\nconnect smooth.Out surface.In
    set ball.PositionXYZ "20 16 12"\nset ball.ThresholdMinMax "500 1000"\nset grown.KernelSize "5 1 1"\nset surface.Value 127.5`);
  const { min, max } = (await get('surface.Out')).params.bounds;
  expect(max.map((mm, axis) => Math.round((mm - min[axis]) / 2))).toEqual([10, 8, 8]);

  const [kept, superseded] = [await get('ball.Out'), await get('smooth.Out')];
  await say('set smooth.StdDevX 2\nexec surface');
  expect((await failureOf(superseded.getVoxel([0, 0, 0]))).code).toBe('not-found');
  expect(await kept.getVoxel([20, 16, 12])).toBe(255);
});

test('a crop is diffused, resampled, thresholded and written, but not over another run of it', async () => {
  const script = `
    new ImageRegion region\nnew ExtractImageFilter crop\nnew ImageAnisotropicDiffusion3D calm\nnew ResampleImageFilter coarse
    new BinaryThresholdImageFilter mask\nnew ImageWriter writer\nnew MetaImageReader again\nnew ImageProperties properties
    set region.Index "10 6 2"\nset region.Size "20 20 20"\nset coarse.Spacing "2 2 4"\nset mask.LowerThreshold 500
    set writer.Filename out/mask.nii.gz\nset calm.NumberOfIterations 1
    connect reader.Out crop.In\nconnect region.Out crop.Region\nconnect crop.Out calm.In\nconnect calm.Out coarse.In
    connect coarse.Out mask.In\nconnect mask.Out writer.In\nconnect writer.Out again.In\nconnect again.Out properties.In`;
  const { say } = await pipeline(script);
  const report = 'print "$properties.Size$, $properties.Spacing$, $properties.Origin$, $properties.MinMax$"';
  expect(await say(report)).toBe('10 10 5, 2 2 4, -9.5 -9.5 -8.5, 0 255');
  expect(await say(`set mask.InsideValue 7\n${report}`)).toMatch(/, 0 7$/);
  const copy = 'new ImageWriter writer\nconnect reader.Out writer.In\nset writer.Filename out/mask.nii.gz\nexec writer';
  expect((await failureOf(pipeline(copy))).message).toMatch(/exists. Choose another name, or run with --overwrite/);
  await pipeline(copy, { overwrite: true });
});

test('a series is read from its file names, and a part of them is refused', async () => {
  const folder = folderOf(data, filesOf(slicesOf()));
  const { say, get } = await pipeline(`
    new DICOMSeriesFileNames names\nnew ImageSeriesReader series\nnew ImageCharacteristics size
    set names.In ${folder}\nconnect names.Out series.FileNames\nconnect series.Out size.In`);
  expect(await say('print "$size.SizeX$ $size.SizeY$ $size.SizeZ$ $size.SpacingZ$"')).toBe('9 7 6 3');
  const some = (await get('names.Out')).slice(1).join(' ');
  expect((await failureOf(say(`delete names\nset series.FileNames "${some}"\nexec size`))).message).toMatch(
    /not all the files/,
  );
});

test('a sphere and a cone have their volumes, and keep them through a file', async () => {
  const { get } = await pipeline(`
    new SphereSource sphere\nnew ConeSource cone\nnew AppendPolyData both\nnew MeshWriter writer\nnew MeshReader again
    set sphere.Radius 10\nset cone.Height 30\nset cone.Radius 5\nset cone.CenterY 40\nset cone.Direction "1 2 2"\nset writer.Filename both.stl
    connect sphere.Out both.In1\nconnect cone.Out both.In3\nconnect both.Out writer.In\nconnect writer.Out again.In`);
  expect((await volumeWithin(await get('cone.Out'))) / (Math.PI * 250)).toBeCloseTo(1, 1);
  expect((await volumeWithin(await get('again.Out'))) / (Math.PI * (4000 / 3 + 250))).toBeCloseTo(1, 1);
});

test('a surface alone fills its picture in its colour, and another colour makes no new surface', async () => {
  const { get, say } = await pipeline(`
    new SphereSource sphere\nnew MeshActor actor\nnew RenderToFile picture\nnew IsoSurfaceExtractor iso
    set sphere.CenterX 300\nset actor.Colour "1 0 0"\nset picture.Size "64 64"\nset picture.Filename sphere.png
    connect sphere.Out actor.In\nconnect actor.Out picture.In1\nconnect reader.Out iso.In\nexec picture`);
  const picture = await decodePicture(join(data, 'sphere.png'));
  const [red, green] = middlePixel(picture);
  expect(red - green).toBeGreaterThan(100);
  expect(blobOf(picture, 10).area / (Math.PI * (0.96 * 32) ** 2)).toBeCloseTo(1, 1);

  const [{ list }] = (await get('iso.Out')).lists;
  await say('set iso.Colour "0 0 1"');
  expect((await get('iso.Out')).lists).toEqual([{ list, color: [0, 0, 255], opacity: 1 }]);
  await say('set iso.Isovalue 900');
  expect((await get('iso.Out')).lists[0].list).not.toBe(list);
});

test('a projection has the grey of its shift and scale, and an image plane that of its window', async () => {
  const { say } = await pipeline(`
    new MIPCreator mip\nnew ImagePlanes planes\nnew RenderToFile picture\nconnect reader.Out mip.In\nconnect reader.Out planes.In
    set mip.Shift -500\nset mip.Scale 0.2\nset planes.MinMax "0 5000"\nset picture.Size "48 48"\nset picture.Filename grey.png`);
  const greyAfter = async (commands) => (
    await say(commands),
    middlePixel(await decodePicture(join(data, 'grey.png')))[0]
  );
  expect(await greyAfter('connect mip.Out picture.In1\nexec picture')).toBe(100);
  expect(await greyAfter('delete mip\nconnect planes.PlaneY picture.In2\nexec picture')).toBe(51);
});

test('a tube is traced, straightened and flown through', async () => {
  const { get, say } = await pipeline(`
    new VesselTrace trace\nnew CurvedReformat straight\nnew VolumeActor look\nnew MovieWriter movie
    set trace.Start "-14 10 -9"\nset trace.End "-14 10 9"\nset straight.Width 15\nset look.Preset ct-bone
    set movie.Size "32 32"\nset movie.Seconds 1\nset movie.Fps 4\nset movie.Filename turn.webp
    connect reader.Out trace.In\nconnect reader.Out straight.In\nconnect trace.Out straight.Path
    connect reader.Out look.In\nconnect look.Out movie.In1\nexec movie`);
  expect(await get('trace.Length')).toBeCloseTo(18, 0);
  const straight = await get('straight.Out');
  expect(await Promise.all([7, 0].map((i) => straight.getVoxel([i, 5, 7])))).toEqual([1000, 0]);
  await say('connect trace.Out movie.Path\nset movie.Filename flight.webp\nexec movie');
  const [turn, flight] = ['turn.webp', 'flight.webp'].map((name) => readFileSync(join(data, name)));
  expect((await sharp(turn).metadata()).pages).toBe(4);
  expect(flight.equals(turn)).toBe(false);
});
