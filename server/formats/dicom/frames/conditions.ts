import { numberOf, type Attributes } from '../attributes.js';
import type { Conditions } from '../image.js';
import type { AnyKeyword } from '../private-tags.js';
import { momentAt, momentOf, zoneOf } from '../times.js';
import type { Groups } from './header.js';

/** GE adds multiples of this to a b-value, as flags. */
const GE_B_VALUE_FLAG = 1e9;

const doubleOf = (attributes: Attributes | undefined, keyword: AnyKeyword): number | undefined =>
  attributes?.binary(keyword, 'FD')[0];

function diffusionOf(top: Attributes, groups: Groups): Pick<Conditions, 'bValue' | 'gradient'> {
  const own = groups('MRDiffusionSequence')[0] ?? top;
  const ge = numberOf(top, 'GeBValue');
  const bValue =
    doubleOf(own, 'DiffusionBValue') ??
    top.binary('PhilipsBValue', 'FL')[0] ??
    numberOf(top, 'SiemensBValue') ??
    doubleOf(top, 'UihBValue') ??
    (ge && ge % GE_B_VALUE_FLAG);
  const direction = [
    (own.items('DiffusionGradientDirectionSequence')[0] ?? own).binary('DiffusionGradientOrientation', 'FD'),
    top.binary('SiemensGradient', 'FD'),
    top.binary('UihGradient', 'FD'),
    // Other sequences use these three for ends of their own.
    ge ? (['GeGradientX', 'GeGradientY', 'GeGradientZ'] as const).flatMap((tag) => numberOf(top, tag) ?? []) : [],
  ].find((cosines) => cosines.length === 3 && cosines.some(Boolean));
  return {
    bValue: bValue && Math.round(bValue),
    gradient: direction?.map((cosine) => Math.round(100 * cosine) / 100).join(', '),
  };
}

function mrConditionsOf(top: Attributes, groups: Groups): Partial<Conditions> {
  const timing = groups('MRTimingAndRelatedParametersSequence')[0] ?? top;
  const spinLabel = groups('MRArterialSpinLabelingSequence')[0]?.text('ASLContext') ?? top.text('PhilipsLabelType');
  return {
    ...diffusionOf(top, groups),
    spinLabel: spinLabel?.toLowerCase(),
    inversionMs: doubleOf(groups('MRModifierSequence')[0], 'InversionTimes') ?? numberOf(top, 'InversionTime'),
    repetitionMs: numberOf(timing, 'RepetitionTime'),
    flipAngle: numberOf(timing, 'FlipAngle'),
  };
}

function ctConditionsOf(top: Attributes, groups: Groups): Partial<Conditions> {
  const energy =
    groups('MultienergyCTCharacteristicsSequence')[0] ?? top.items('MultienergyCTCharacteristicsSequence')[0];
  return {
    kvp: numberOf(groups('CTXRayDetailsSequence')[0] ?? top, 'KVP'),
    kev: doubleOf(energy, 'MonoenergeticEnergyEquivalent'),
    kernel: (groups('CTReconstructionSequence')[0] ?? top).text('ConvolutionKernel'),
    thicknessMm: numberOf(groups('PixelMeasuresSequence')[0] ?? top, 'SliceThickness'),
  };
}

function timesOf(top: Attributes, content: Attributes | undefined): Partial<Conditions> {
  const zone = zoneOf(top);
  return {
    referenceMs: numberOf(top, 'FrameReferenceTime'),
    referenceAt: momentAt(content?.text('FrameReferenceDateTime'), zone),
    acquiredAt:
      momentAt(content?.text('FrameAcquisitionDateTime'), zone) ??
      momentOf(top.text('AcquisitionDate') ?? top.text('SeriesDate'), top.text('AcquisitionTime')) ??
      momentAt(top.text('AcquisitionDateTime'), zone),
    durationMs: doubleOf(content, 'FrameAcquisitionDuration') ?? numberOf(top, 'ActualFrameDuration'),
  };
}

const MR_INDICES = ['PhilipsPhaseNumber', 'PhilipsBValueNumber', 'PhilipsGradientNumber', 'EchoNumbers'] as const;

export function conditionsOf(top: Attributes, groups: Groups): Conditions {
  const modality = top.text('Modality');
  const [content] = groups('FrameContentSequence');
  const cardiac = groups('CardiacSynchronizationSequence')[0] ?? top;
  const breathing = groups('RespiratorySynchronizationSequence')[0] ?? top;
  const conditions: Conditions = {
    temporalPosition: content?.binary('TemporalPositionIndex', 'UL')[0] ?? numberOf(top, 'TemporalPositionIdentifier'),
    indices: content
      ? [numberOf(content, 'StackID'), ...content.binary('DimensionIndexValues', 'UL')]
      : modality === 'MR'
        ? MR_INDICES.map((keyword) => numberOf(top, keyword))
        : [],
    cardiacPercent: cardiac.binary('NominalPercentageOfCardiacPhase', 'FL')[0],
    respiratoryPercent: breathing.binary('NominalPercentageOfRespiratoryPhase', 'FL')[0],
    respiratoryDelayMs: doubleOf(breathing, 'NominalRespiratoryTriggerDelayTime'),
    triggerMs: doubleOf(cardiac, 'NominalCardiacTriggerDelayTime') ?? numberOf(top, 'TriggerTime'),
    acquisition: content?.short('FrameAcquisitionNumber') ?? numberOf(top, 'AcquisitionNumber'),
    imageIndex: top.short('ImageIndex'),
    ...timesOf(top, content),
    ...(modality === 'CT' ? ctConditionsOf(top, groups) : modality === 'MR' ? mrConditionsOf(top, groups) : {}),
  };
  // Thousands of these are kept and sent between threads, and most fields are empty.
  const present: Record<string, unknown> = {};
  for (const key in conditions) {
    const value = conditions[key as keyof Conditions];
    if (value !== undefined) present[key] = value;
  }
  return present as unknown as Conditions;
}
