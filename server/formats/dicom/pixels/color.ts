import { unsupported } from '../../faults.js';
import type { Samples } from '../../source.js';
import type { PixelFormat } from '../image.js';
import type { Codec } from '../transfer-syntax.js';

/** Lossy coding leaves a little colour in a grey picture. */
const LOSSY_TOLERANCE = 2;

/** The one value of each pixel of a picture that is stored in colour and holds only greys. */
export function greyOf(name: string, samples: Samples, format: PixelFormat, codec?: Codec): Samples {
  const { planar, hasChroma } = format.color!;
  const count = samples.length / 3;
  const neutral = 2 ** (format.bitsStored - 1);
  const isPictureCodec = codec !== undefined && codec !== 'none' && codec !== 'rle';
  const tolerance = isPictureCodec ? LOSSY_TOLERANCE : 0;

  function read(isPlanar: boolean, isChroma: boolean): Samples | undefined {
    const [step, apart] = isPlanar ? [1, count] : [3, 1];
    const grey = samples.slice(0, count);
    for (let n = 0, at = 0; n < count; n++, at += step) {
      const expected = isChroma ? neutral : samples[at]!;
      const off = Math.max(Math.abs(samples[at + apart]! - expected), Math.abs(samples[at + 2 * apart]! - expected));
      if (off > tolerance) return undefined;
      grey[n] = samples[at]!;
    }
    return grey;
  }

  // A picture codec has its own layout, whatever the tags say, and may or may not have turned chroma into RGB.
  const grey = isPictureCodec
    ? (read(false, false) ??
      (codec === 'jpeg-ls' ? read(true, hasChroma) : undefined) ??
      (hasChroma && read(false, true)))
    : read(planar && codec !== 'rle', hasChroma);
  if (!grey) throw unsupported(name, 'it is a colour image');
  return grey;
}
