import { damaged } from '../../faults.js';
import { checkLimit } from '../../limits.js';
import { numberOf, type Attributes } from '../attributes.js';
import type { Frame } from '../image.js';
import { conditionsOf } from './conditions.js';
import { describeFrameVectors } from './frame-vectors.js';
import { groupsOf, type Groups, type Header } from './header.js';
import { describeTiles } from './mosaic.js';
import { axesOf, positionOf, spacingOf } from './plane.js';
import { describeValues } from './values.js';

const GE_COMPONENTS = ['', 'PHASE', 'REAL', 'IMAGINARY'];

/** The frame or image type, and the part of a complex image where that is said elsewhere. */
function typeOf(top: Attributes, groups: Groups): string {
  const [own] = (['MRImageFrameTypeSequence', 'CTImageFrameTypeSequence', 'PETFrameTypeSequence'] as const).flatMap(
    groups,
  );
  const component = (own ?? top).text('ComplexImageComponent') ?? GE_COMPONENTS[top.short('GeComplexComponent') ?? 0];
  return [own?.text('FrameType') ?? top.text('ImageType'), component].filter(Boolean).join('\\');
}

function pixelSpacingOf({ top, doubts }: Header, measures: Attributes): Frame['spacing'] {
  const spacing = spacingOf(measures, 'PixelSpacing') ?? spacingOf(top, 'PixelSpacing');
  const atDetector = spacing ? undefined : spacingOf(top, 'ImagerPixelSpacing');
  if (atDetector) doubts.add('The images have no PixelSpacing. ImagerPixelSpacing is used, which may be magnified.');
  return spacing ?? atDetector;
}

/** Reads a frame from its functional groups, else from the top level, as in a classic image. */
function describeFrame(header: Header, groups: Groups): Frame {
  const { top } = header;
  const measures = groups('PixelMeasuresSequence')[0] ?? top;
  return {
    position: positionOf(groups('PlanePositionSequence')[0] ?? top),
    axes: axesOf(groups('PlaneOrientationSequence')[0] ?? top),
    spacing: pixelSpacingOf(header, measures),
    nominalGapMm: numberOf(measures, 'SpacingBetweenSlices') || numberOf(measures, 'SliceThickness'),
    sliceLocation: numberOf(top, 'SliceLocation'),
    ...describeValues(header, groups),
    type: typeOf(top, groups),
    channel: groups('MREchoSequence')[0]?.binary('EffectiveEchoTime', 'FD')[0] ?? numberOf(top, 'EchoTime'),
    conditions: conditionsOf(top, groups),
  };
}

/** The slices of an image, in the order in which they are stored. */
export function describeFrames(header: Header): Frame[] {
  const { name, top } = header;
  const count = Math.max(1, Math.floor(numberOf(top, 'NumberOfFrames') ?? 1));
  checkLimit(name, count, 'frames', 'frames');
  const [shared] = top.items('SharedFunctionalGroupsSequence');
  const perFrame = top.items('PerFrameFunctionalGroupsSequence');
  if (perFrame.length === 0) {
    const first = describeFrame(header, groupsOf(shared));
    return count > 1 ? describeFrameVectors(header, first, count) : (describeTiles(header, first) ?? [first]);
  }
  if (perFrame.length !== count) throw damaged(name, `it has ${count} frames and describes ${perFrame.length}`);
  return perFrame.map((own) => describeFrame(header, groupsOf(own, shared)));
}
