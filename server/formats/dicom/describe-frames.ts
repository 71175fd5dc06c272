import { add, cross, length, normalize, scale, type Vector3 } from '../../../shared/geometry/vector.js';
import { damaged, unsupported } from '../faults.js';
import { momentOf, numberOf, numbersOf, type Attributes } from './attributes.js';
import type { Frame } from './image.js';
import type { Keyword } from './tags.js';

function axesOf(attributes: Attributes): Frame['axes'] {
  const cosines = numbersOf(attributes, 'ImageOrientationPatient', 6);
  if (!cosines) return undefined;
  const [row, column] = [cosines.slice(0, 3) as Vector3, cosines.slice(3, 6) as Vector3];
  const axes: Frame['axes'] = [normalize(row), normalize(column)];
  return length(cross(...axes)) > 0.1 ? axes : undefined;
}

function spacingOf(attributes: Attributes): Frame['spacing'] {
  // DICOM gives the distance between rows first.
  const [down = 0, along = down] =
    numbersOf(attributes, 'PixelSpacing') ?? numbersOf(attributes, 'ImagerPixelSpacing') ?? [];
  return down > 0 && along > 0 ? [along, down] : undefined;
}

function windowOf(attributes: Attributes): Frame['window'] {
  const [center, width = 0] = [numberOf(attributes, 'WindowCenter'), numberOf(attributes, 'WindowWidth')];
  return center !== undefined && width > 0 ? [center - width / 2, center + width / 2] : undefined;
}

function rescaleOf(name: string, attributes: Attributes): Pick<Frame, 'slope' | 'intercept'> {
  const read = (keyword: Keyword): number | undefined => {
    const value = numberOf(attributes, keyword);
    if (value === undefined && attributes.text(keyword)) throw damaged(name, `its ${keyword} is not a number`);
    return value;
  };
  return { slope: read('RescaleSlope') || read('DoseGridScaling') || 1, intercept: read('RescaleIntercept') ?? 0 };
}

/** Reads a frame from its own functional groups, else the shared ones, else the top level, as in a classic image. */
function describeFrame(name: string, top: Attributes, groups: (Attributes | undefined)[]): Frame {
  const group = (keyword: Keyword): Attributes | undefined =>
    groups[0]?.items(keyword)[0] ?? groups[1]?.items(keyword)[0];
  const measures = group('PixelMeasuresSequence') ?? top;
  const rescale = group('PixelValueTransformationSequence') ?? top;
  const content = group('FrameContentSequence');
  const dateTime = content?.text('FrameAcquisitionDateTime');
  const frameType = (group('MRImageFrameTypeSequence') ?? group('CTImageFrameTypeSequence'))?.text('FrameType');
  return {
    position: numbersOf(group('PlanePositionSequence') ?? top, 'ImagePositionPatient', 3)?.slice(0, 3) as Vector3,
    axes: axesOf(group('PlaneOrientationSequence') ?? top),
    spacing: spacingOf(measures) ?? spacingOf(top),
    nominalGapMm: numberOf(measures, 'SpacingBetweenSlices') || numberOf(measures, 'SliceThickness'),
    sliceLocation: numberOf(top, 'SliceLocation'),
    ...rescaleOf(name, rescale),
    window: windowOf(group('FrameVOILUTSequence') ?? top),
    units: top.text('Units') ?? top.text('DoseUnits') ?? rescale.text('RescaleType'),
    type: frameType ?? top.text('ImageType') ?? '',
    channel: group('MREchoSequence')?.binary('EffectiveEchoTime', 'FD') ?? numberOf(top, 'EchoTime'),
    temporalPosition: content?.binary('TemporalPositionIndex', 'UL') ?? numberOf(top, 'TemporalPositionIdentifier'),
    triggerTime:
      group('CardiacSynchronizationSequence')?.binary('NominalCardiacTriggerDelayTime', 'FD') ??
      numberOf(top, 'TriggerTime'),
    acquisition: content?.short('FrameAcquisitionNumber') ?? numberOf(top, 'AcquisitionNumber'),
    referenceTime: numberOf(top, 'FrameReferenceTime'),
    acquiredAt: dateTime
      ? momentOf(dateTime, dateTime.slice(8))
      : momentOf(top.text('AcquisitionDate'), top.text('AcquisitionTime')),
  };
}

/** Frames that share one position tag and lie at offsets along its normal: NM (PS3.3 C.8.4.15) and RT dose. */
function describeStack(name: string, top: Attributes, first: Frame, count: number): Frame[] {
  if (/(^|\\)(GATED )?TOMO(\\|$)|\\(STATIC|DYNAMIC|GATED|WHOLE BODY)\\(EMISSION|TRANSMISSION)/.test(first.type)) {
    throw unsupported(name, 'its frames are projections. Open the reconstructed series');
  }
  const detector = top.items('DetectorInformationSequence')[0];
  const axes = (detector && axesOf(detector)) ?? first.axes;
  const origin = (numbersOf(detector, 'ImagePositionPatient', 3)?.slice(0, 3) as Vector3 | undefined) ?? first.position;
  const offsets = numbersOf(top, 'GridFrameOffsetVector', count);
  const normal = axes && normalize(cross(...axes));
  return Array.from({ length: count }, (_, index) => {
    const slice = (top.short('SliceVector', index) ?? index + 1) - 1;
    const offsetMm = offsets ? offsets[index]! - offsets[0]! : first.nominalGapMm && slice * first.nominalGapMm;
    const position = origin && normal && offsetMm !== undefined ? add(origin, scale(normal, offsetMm)) : undefined;
    return {
      ...first,
      axes,
      position,
      sliceLocation: offsetMm,
      channel: top.short('EnergyWindowVector', index),
      temporalPosition: top.short('TimeSlotVector', index),
    };
  });
}

export function describeFrames(name: string, top: Attributes, count: number): Frame[] {
  const shared = top.items('SharedFunctionalGroupsSequence')[0];
  const perFrame = top.items('PerFrameFunctionalGroupsSequence');
  if (perFrame.length === 0) {
    const first = describeFrame(name, top, [shared]);
    return count === 1 ? [first] : describeStack(name, top, first, count);
  }
  if (perFrame.length !== count) throw damaged(name, `it has ${count} frames and describes ${perFrame.length}`);
  return perFrame.map((own) => describeFrame(name, top, [own, shared]));
}
