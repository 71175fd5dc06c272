import { damaged, unsupported } from '../faults.js';
import { checkLimit } from '../limits.js';
import { integerType, type SampleType } from '../samples.js';
import { isoDate, numberOf, type Attributes } from './attributes.js';
import { describeFrames } from './describe-frames.js';
import type { Image, PixelFormat, SeriesFacts } from './image.js';
import { uptakeFactsOf } from './uptake.js';

export function seriesFactsOf(top: Attributes): SeriesFacts {
  const [studyUid, seriesNumber] = [top.text('StudyInstanceUID'), numberOf(top, 'SeriesNumber')];
  return {
    seriesUid: top.text('SeriesInstanceUID') ?? `${studyUid ?? 'series'}-${seriesNumber ?? 0}`,
    modality: top.text('Modality') ?? 'OT',
    description: top.text('SeriesDescription') ?? top.text('ProtocolName') ?? '',
    seriesNumber,
    frameOfReferenceUid: top.text('FrameOfReferenceUID'),
    studyUid,
    studyDate: isoDate(top.text('StudyDate')),
    studyDescription: top.text('StudyDescription'),
    patientName: top.text('PatientName'),
    patientId: top.text('PatientID'),
  };
}

function paddingOf(top: Attributes, signed: boolean): PixelFormat['padding'] {
  const value = top.short('PixelPaddingValue');
  if (value === undefined) return undefined;
  const ends = [value, top.short('PixelPaddingRangeLimit') ?? value].map((end) => (signed ? (end << 16) >> 16 : end));
  return [Math.min(...ends), Math.max(...ends)];
}

function pixelFormatOf(name: string, top: Attributes, floatType?: SampleType): PixelFormat {
  const [rows, columns, bits] = [top.short('Rows'), top.short('Columns'), top.short('BitsAllocated')];
  if (!rows || !columns || !bits) throw damaged(name, 'its Rows, Columns or BitsAllocated is missing or 0');
  checkLimit(name, rows * columns, 'pixelsPerSlice', 'pixels a slice');
  if (floatType) return { columns, rows, type: floatType, bitsStored: bits, highBit: bits - 1 };
  if (bits !== 8 && bits !== 16 && bits !== 32) throw unsupported(name, `it has ${bits} bits a pixel, not 8, 16 or 32`);
  const signed = top.short('PixelRepresentation') === 1;
  const bitsStored = Math.min(top.short('BitsStored') || bits, bits);
  const highBit = Math.min(Math.max(top.short('HighBit') ?? 0, bitsStored - 1), bits - 1);
  return { columns, rows, type: integerType(bits, signed), bitsStored, highBit, padding: paddingOf(top, signed) };
}

/** Understands an image's header. Throws `unsupported-format` for an image that cannot be part of a volume. */
export function describeImage(name: string, top: Attributes, floatType?: SampleType): Image {
  const series = seriesFactsOf(top);
  const photometric = top.text('PhotometricInterpretation') ?? 'MONOCHROME2';
  if ((top.short('SamplesPerPixel') ?? 1) > 1 || photometric.startsWith('PALETTE')) {
    throw unsupported(name, 'it is a colour image');
  }
  if (series.modality === 'SEG') throw unsupported(name, 'it is a DICOM segmentation');
  if (top.text('ImageType')?.includes('MOSAIC')) throw unsupported(name, 'it is a mosaic. Convert it to NIfTI');
  const frameCount = Math.max(1, Math.floor(numberOf(top, 'NumberOfFrames') ?? 1));
  checkLimit(name, frameCount, 'frames', 'frames');
  const warnings = [];
  if (top.text('LossyImageCompression') === '01') warnings.push('The images have been through lossy compression.');
  if (numberOf(top, 'RescaleSlope') === 0) warnings.push('A RescaleSlope of 0 is taken to mean 1.');
  if (top.items('ModalityLUTSequence').length > 0) {
    warnings.push('The modality lookup table is not applied: values are as stored.');
  }
  return {
    name,
    series,
    instanceUid: top.text('SOPInstanceUID'),
    instanceNumber: numberOf(top, 'InstanceNumber'),
    inverted: photometric === 'MONOCHROME1',
    format: pixelFormatOf(name, top, floatType),
    frames: describeFrames(name, top, frameCount),
    uptake: series.modality === 'PT' ? uptakeFactsOf(top) : undefined,
    warnings,
  };
}
