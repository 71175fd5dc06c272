import type { Conditions } from '../image.js';
import { DAY_SECONDS } from '../times.js';
import type { Placed } from './levels.js';

/** Something that may tell the planes at one position apart. */
export interface PhaseTag<Value = number | string> {
  name: string;
  read: (plane: Placed) => Value | undefined;
}

const tag = <Key extends Exclude<keyof Conditions, 'indices'>>(
  name: string,
  key: Key,
): { name: string; read: (plane: Placed) => Conditions[Key] } => ({
  name,
  read: ({ conditions }) => conditions[key],
});

/** More than an image can have frames. */
const FRAMES_PER_INSTANCE = 2 ** 20;

const TEMPORAL = tag('the temporal position', 'temporalPosition');
const ACQUISITION = tag('AcquisitionNumber', 'acquisition');
export const TRIGGER = tag('TriggerTime', 'triggerMs');
export const REFERENCE = tag('FrameReferenceTime', 'referenceMs');
const IMAGE_INDEX = tag('ImageIndex', 'imageIndex');
const CYCLE = [
  tag('the cardiac phase', 'cardiacPercent'),
  tag('the respiratory phase', 'respiratoryPercent'),
  tag('the respiratory delay', 'respiratoryDelayMs'),
];
const SETTINGS: PhaseTag[] = [
  tag('the b-value', 'bValue'),
  tag('the gradient', 'gradient'),
  tag('the spin label', 'spinLabel'),
  tag('InversionTime', 'inversionMs'),
  tag('RepetitionTime', 'repetitionMs'),
  tag('FlipAngle', 'flipAngle'),
  tag('KVP', 'kvp'),
  tag('the energy', 'kev'),
  tag('ConvolutionKernel', 'kernel'),
  tag('SliceThickness', 'thicknessMm'),
];
export const STORAGE: PhaseTag<number> = {
  name: 'the numbers of the images',
  read: ({ image, frameIndex, tile }) => (image.instanceNumber ?? 0) + (tile ? 0 : frameIndex / FRAMES_PER_INSTANCE),
};

/** The tags of one stack, by what they can be trusted with. */
export interface PhaseTags {
  /** Those that say what a phase is. No phase should mix their values. */
  physical: PhaseTag[];
  /** Those that may have one value for a phase at all positions, the most telling first. */
  naming: PhaseTag[];
  /** Those that may differ from position to position, and still put the planes at each in order. */
  counting: PhaseTag<number>[];
  /** Those that put whole phases in order: as the scanner numbered or acquired them, else by their settings. */
  ordering: PhaseTag[];
  acquired: PhaseTag<number>;
}

/** Times that span nearly a day have crossed midnight, and lack the date that would show it. */
function acquiredTagOf(planes: Placed[]): PhaseTag<number> {
  const moments = Float64Array.from(planes, ({ conditions }) => conditions.acquiredAt ?? NaN).sort();
  const span = moments.at(-1)! - moments[0]!;
  const noon = span > 0.8 * DAY_SECONDS && span < DAY_SECONDS ? moments[0]! + span / 2 : -Infinity;
  const read = ({ conditions: { acquiredAt } }: Placed): number | undefined =>
    acquiredAt! < noon ? acquiredAt! + DAY_SECONDS : acquiredAt;
  return { name: 'AcquisitionTime', read };
}

export function phaseTagsOf(planes: Placed[]): PhaseTags {
  const indexCount = planes.reduce((most, { conditions }) => Math.max(most, conditions.indices.length), 0);
  const indices = Array.from({ length: indexCount }, (_, rank): PhaseTag => ({
    name: 'a dimension index',
    read: ({ conditions }) => conditions.indices[rank],
  }));
  const acquired = acquiredTagOf(planes);
  const counting = [TEMPORAL, TRIGGER, ACQUISITION, REFERENCE, acquired, IMAGE_INDEX, STORAGE];
  const varies = ({ read }: PhaseTag): boolean => planes.some((plane) => read(plane) !== read(planes[0]!));
  return {
    physical: [TEMPORAL, ...CYCLE, ...SETTINGS].filter(varies),
    naming: [...CYCLE, ...SETTINGS, TEMPORAL, ...indices, TRIGGER, REFERENCE, ACQUISITION].filter(varies),
    counting: counting.filter(varies),
    // The acquisition is before the trigger time, which in a gated perfusion series only jitters.
    ordering: [TEMPORAL, ...CYCLE, ...indices, ACQUISITION, ...counting, ...SETTINGS].filter(varies),
    acquired,
  };
}

/** A missing value is the least. */
export function compareValues(a: number | string | undefined, b: number | string | undefined): number {
  return a === b ? 0 : a === undefined || (b !== undefined && a < b) ? -1 : 1;
}
