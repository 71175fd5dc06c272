// Measurements of RGBA pictures: `{ width, height, data }`.
import sharp from 'sharp';

export const pixelAt = ({ data, width }, column, row) =>
  Array.from(data.subarray((row * width + column) * 4, (row * width + column) * 4 + 3));

export const middlePixel = (picture) => pixelAt(picture, picture.width >> 1, picture.height >> 1);

function errorsOf(picture, truth) {
  if (picture.width !== truth.width || picture.data.length !== truth.data.length) throw new Error('The sizes differ.');
  const errors = new Uint8Array(picture.data.length);
  for (let at = 0; at < errors.length; at++) errors[at] = Math.abs(picture.data[at] - truth.data[at]);
  return errors;
}

/** The peak signal-to-noise ratio of the colours, in dB. */
export function psnr(picture, truth) {
  const squares = errorsOf(picture, truth).reduce((sum, error) => sum + error * error, 0);
  return 10 * Math.log10(255 ** 2 / (squares / (truth.width * truth.height * 3)));
}

export const worstError = (picture, truth) => errorsOf(picture, truth).reduce((a, b) => Math.max(a, b));

export const levelCount = ({ data }) => new Set(data.filter((_, at) => at % 4 === 0)).size;

/** The pixels whose red is above `level`: their count, their extent, and their centre measured from the middle. */
export function blobOf({ width, height, data }, level = 127) {
  const [columns, rows] = [[], []];
  for (let at = 0; at < width * height; at++) {
    if (data[at * 4] <= level) continue;
    columns.push((at % width) + 0.5 - width / 2);
    rows.push(Math.floor(at / width) + 0.5 - height / 2);
  }
  const mean = (numbers) => numbers.reduce((a, b) => a + b, 0) / numbers.length;
  const [across, down] = [new Set(columns).size, new Set(rows).size];
  return { area: columns.length, width: across, height: down, right: mean(columns), down: mean(rows) };
}

/** The centre of brightness of one channel of an RGBA frame. */
export function centroid({ data, width, height }, channel = 0) {
  let [x, y, total] = [0, 0, 0];
  for (let at = 0; at < width * height; at++) {
    const level = data[4 * at + channel];
    x += level * ((at % width) + 0.5);
    y += level * (Math.floor(at / width) + 0.5);
    total += level;
  }
  return { x: x / total, y: y / total };
}

/** Decodes a file or its bytes. */
export async function decodePicture(source) {
  const { data, info } = await sharp(source).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, data, format: (await sharp(source).metadata()).format };
}

/** Numbers the patches of touching pixels whose red is at least `least`, from 1 on. */
function patchesOf({ data, width, height }, least) {
  const patches = new Int32Array(width * height);
  const spread = (x, y, patch) => {
    const at = y * width + x;
    if (x < 0 || x >= width || y < 0 || y >= height || patches[at] !== 0 || data[4 * at] < least) return [];
    patches[at] = patch;
    return [-1, 0, 1].flatMap((right) => [-1, 0, 1].map((down) => [x + right, y + down]));
  };
  for (let at = 0; at < patches.length; at++) {
    if (data[4 * at] < least) continue;
    for (const open = [[at % width, Math.floor(at / width)]]; open.length > 0;)
      open.push(...spread(...open.pop(), at + 1));
  }
  return patches;
}

/** For each bright patch of the true picture, but for lone pixels: in how many pieces a frame shows it. That is 0 if it is lost. */
export function piecesOfPatches(frame, truth) {
  const [bright, shown] = [patchesOf(truth, 100), patchesOf(frame, 25)];
  const pixelsOfPatch = new Map();
  bright.forEach((patch, at) => {
    if (patch > 0) (pixelsOfPatch.get(patch) ?? pixelsOfPatch.set(patch, []).get(patch)).push(shown[at]);
  });
  return [...pixelsOfPatch.values()]
    .filter((pixels) => pixels.length > 1)
    .map((pixels) => new Set(pixels.filter(Boolean)).size);
}
