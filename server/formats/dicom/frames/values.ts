import { damaged } from '../../faults.js';
import { numberOf, type Attributes } from '../attributes.js';
import type { Frame, ValueMapping } from '../image.js';
import type { Keyword } from '../tags.js';
import type { Groups, Header } from './header.js';
import { modalityTableOf } from './lookup-tables.js';
import { realWorldMappingsOf } from './real-world.js';
import { SUV_UNITS, unitsOfTerm } from './units.js';

/** A decimal string has 16 characters, and writers round it further. */
const ROUNDING = 1e-4;

const isIdentity = ({ table, slope, intercept }: ValueMapping): boolean => !table && slope === 1 && intercept === 0;

function agree(a: ValueMapping, b: ValueMapping): boolean {
  const near = (one: number, other: number): boolean =>
    Math.abs(one - other) <= ROUNDING * Math.max(Math.abs(one), Math.abs(a.slope));
  return a.table === b.table && near(a.slope, b.slope) && near(a.intercept, b.intercept);
}

function checkedNumber({ name }: Header, attributes: Attributes, keyword: Keyword): number | undefined {
  const value = numberOf(attributes, keyword);
  if (value === undefined && attributes.text(keyword)) throw damaged(name, `its ${keyword} is not a number`);
  return value;
}

/** The modality transform (PS3.3 C.11.1): a rescale or a lookup table. */
function modalityMappingOf(header: Header, rescale: Attributes): ValueMapping {
  const { top, doubts, format } = header;
  const slope = checkedNumber(header, rescale, 'RescaleSlope');
  if (slope === 0) doubts.add('A RescaleSlope of 0 is taken to mean 1.');
  const linear = { slope: slope || 1, intercept: checkedNumber(header, rescale, 'RescaleIntercept') ?? 0 };
  const lut = rescale.items('ModalityLUTSequence')[0] ?? top.items('ModalityLUTSequence')[0];
  if (lut && !isIdentity(linear)) doubts.add('The modality lookup table is applied, and the rescale beside it is not.');
  const stated = top.text('Units') ?? lut?.text('ModalityLUTType') ?? rescale.text('RescaleType');
  const term = stated ?? (top.text('Modality') === 'CT' ? 'HU' : undefined);
  const units = format.color ? undefined : unitsOfTerm(top, term);
  return lut ? { table: modalityTableOf(header, lut), slope: 1, intercept: 0, units } : { ...linear, units };
}

/** DoseGridScaling starts from the stored values (PS3.3 C.8.8.3). Some writers repeat it as a rescale. */
function doseMappingOf(header: Header, modality: ValueMapping): ValueMapping | undefined {
  const { top, doubts } = header;
  const slope = checkedNumber(header, top, 'DoseGridScaling');
  const units = unitsOfTerm(top, top.text('DoseUnits'));
  if (!slope) {
    if (top.text('Modality') !== 'RTDOSE') return undefined;
    if (isIdentity(modality)) doubts.add('The dose has no DoseGridScaling, so its values are as stored.');
    return { ...modality, units: isIdentity(modality) ? undefined : units };
  }
  const dose = { slope, intercept: 0, units };
  if (!isIdentity(modality) && !agree(dose, modality)) {
    doubts.add('DoseGridScaling is applied, and the RescaleSlope and RescaleIntercept beside it are not.');
  }
  return dose;
}

/** Of the transforms that a frame offers, the one to its real values. Any that disagrees with it is named. */
function chooseMapping({ top, doubts }: Header, plain: ValueMapping, mappings: ValueMapping[]): ValueMapping {
  if (mappings.length === 0) return plain;
  const same = mappings.find((mapping) => agree(mapping, plain));
  // CT, classic PET and dose define their own scale, on which windows, presets and SUV rely.
  const isDefined = !isIdentity(plain) && (plain.units === 'HU' || top.text('Units') || top.text('DoseUnits'));
  const preferred = mappings.find(({ units }) => units === SUV_UNITS.BW) ?? mappings[0]!;
  const confirmed = same && (!isIdentity(plain) || mappings.length === 1) ? same : undefined;
  const chosen = confirmed ?? (isDefined ? plain : preferred);
  const others = mappings.filter((mapping) => !agree(mapping, chosen)).map(({ units }) => units ?? 'other values');
  if (others.length > 0) doubts.add(`A RealWorldValueMapping to ${[...new Set(others)].join(' and ')} is not applied.`);
  if (!isIdentity(plain) && !agree(plain, chosen)) {
    doubts.add('The RealWorldValueMapping is applied, and the rescale, which disagrees with it, is not.');
  }
  // A rescale holds for every stored value.
  if (chosen === same) return { ...(isIdentity(plain) ? same : plain), units: same.units ?? plain.units };
  return chosen;
}

/** The window is given in the values of the modality transform, and is wanted in the real ones. */
function windowOf(attributes: Attributes, modality: ValueMapping, real: ValueMapping): Frame['window'] {
  const [center, width = 0] = [numberOf(attributes, 'WindowCenter'), numberOf(attributes, 'WindowWidth')];
  if (center === undefined || width <= 0 || modality.table !== real.table) return undefined;
  const ends: [number, number] = [center - width / 2, center + width / 2];
  if (agree(modality, real)) return ends;
  const [a, b] = ends.map((end) => ((end - modality.intercept) / modality.slope) * real.slope + real.intercept);
  return [Math.min(a!, b!), Math.max(a!, b!)];
}

export function describeValues(header: Header, groups: Groups): ValueMapping & Pick<Frame, 'window'> {
  const { top } = header;
  const modality = modalityMappingOf(header, groups('PixelValueTransformationSequence')[0] ?? top);
  const grouped = groups('RealWorldValueMappingSequence');
  const mappings = realWorldMappingsOf(
    header,
    grouped.length > 0 ? grouped : top.items('RealWorldValueMappingSequence'),
  );
  const real = chooseMapping(header, doseMappingOf(header, modality) ?? modality, mappings);
  return { ...real, window: windowOf(groups('FrameVOILUTSequence')[0] ?? top, modality, real) };
}
