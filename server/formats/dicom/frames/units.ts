import type { Attributes } from '../attributes.js';

/** The units of each SUVType. SUV by body weight is plain `g/ml`; the others keep their UCUM codes (PS3.16 CID 85). */
export const SUV_UNITS = {
  BW: 'g/ml',
  LBM: 'g/ml{SUVlbm}',
  LBMJAMES128: 'g/ml{SUVlbm(James128)}',
  LBMJANMA: 'g/ml{SUVlbm(Janma)}',
  IBW: 'g/ml{SUVibw}',
  BSA: 'cm2/ml{SUVbsa}',
} as const;

/** By the defined terms of Units, DoseUnits and RescaleType, and by those UCUM codes that are shown otherwise. */
const UNITS = new Map<string, string | undefined>([
  ['HU', 'HU'],
  ["[HNSF'U]", 'HU'],
  ['HU_MOD', 'HU'],
  ['BQML', 'Bq/ml'],
  ['BQ/ML', 'Bq/ml'],
  ['G/ML{SUVBW}', SUV_UNITS.BW],
  ['CM2ML', SUV_UNITS.BSA],
  ['CNTS', 'counts'],
  ['{COUNTS}', 'counts'],
  ['CPS', 'counts/s'],
  ['GY', 'Gy'],
  ['MGML', 'mg/ml'],
  ['PCNT', '%'],
  ['PCT', '%'],
  ['1CM', '1/cm'],
  ['1', undefined],
  ['NO UNITS', undefined],
  ...Object.values(SUV_UNITS).map((units): [string, string] => [units.toUpperCase(), units]),
]);

export function suvUnitsOf(top: Attributes): string {
  const type = top.text('SUVType') ?? 'BW';
  return Object.hasOwn(SUV_UNITS, type) ? SUV_UNITS[type as keyof typeof SUV_UNITS] : `g/ml{${type}}`;
}

export function unitsOfTerm(top: Attributes, term: string | undefined): string | undefined {
  return term === 'GML' ? suvUnitsOf(top) : UNITS.get(term?.toUpperCase() ?? '');
}

export function unitsOfCode(code: Attributes | undefined): string | undefined {
  const value = code?.text('CodeValue') ?? code?.text('LongCodeValue');
  return value && UNITS.has(value.toUpperCase()) ? UNITS.get(value.toUpperCase()) : value;
}
