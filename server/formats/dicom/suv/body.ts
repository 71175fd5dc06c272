import { quote } from '../../faults.js';
import { SUV_UNITS } from '../frames/units.js';
import { noSuv, positive, type Conversion } from './conversion.js';

export const GRAMS_PER_KG = 1000;
/** No patient is as heavy or as tall: such a tag is in grams, or in centimetres. */
const MAX_WEIGHT_KG = 1000;
const MAX_HEIGHT_M = 3;

type Masses = (kg: number, cm: number) => [male: number, female: number];

const james =
  (maleFactor: number): Masses =>
  (kg, cm) => [1.1 * kg - maleFactor * (kg / cm) ** 2, 1.07 * kg - 148 * (kg / cm) ** 2];
const bodyMassIndex = (kg: number, cm: number): number => kg / (cm / 100) ** 2;

/** The kilograms that each kind of SUV has in the place of the body's weight (PS3.16 CID 85). */
const MASSES = new Map<string, Masses>([
  [SUV_UNITS.LBM, james(120)],
  [SUV_UNITS.LBMJAMES128, james(128)],
  [
    SUV_UNITS.LBMJANMA,
    (kg, cm) => [
      (9270 * kg) / (6680 + 216 * bodyMassIndex(kg, cm)),
      (9270 * kg) / (8780 + 244 * bodyMassIndex(kg, cm)),
    ],
  ],
  [SUV_UNITS.IBW, (_, cm) => [48 + 1.06 * (cm - 152), 45.5 + 0.91 * (cm - 152)]],
]);

/** By Du Bois. */
const surfaceCm2 = (kg: number, cm: number): number => 71.84 * kg ** 0.425 * cm ** 0.725;

export function weightKgOf(conversion: Conversion): number {
  const weight = positive(conversion, conversion.facts.weightKg, 'PatientWeight');
  if (weight < MAX_WEIGHT_KG) return weight;
  conversion.doubts.add('SUV: PatientWeight is taken to be in grams.');
  return weight / GRAMS_PER_KG;
}

function heightCmOf(conversion: Conversion): number {
  const height = positive(conversion, conversion.facts.heightM, 'PatientSize');
  if (height <= MAX_HEIGHT_M) return 100 * height;
  conversion.doubts.add('SUV: PatientSize is taken to be in centimetres.');
  return height;
}

/** The factor from an SUV in `units` to SUV by body weight. */
export function toBodyWeight(conversion: Conversion, units: string | undefined): number {
  if (units === SUV_UNITS.BW) return 1;
  const { plane, facts } = conversion;
  const masses = MASSES.get(units ?? '');
  if (!masses && units !== SUV_UNITS.BSA) {
    throw noSuv(plane, `its Units${units ? `, ${quote(units)},` : ''} are neither Bq/ml nor a known kind of SUV`);
  }
  const [kg, cm] = [weightKgOf(conversion), heightCmOf(conversion)];
  if (!masses) return (kg * GRAMS_PER_KG) / surfaceCm2(kg, cm);
  const [male, female] = masses(kg, cm);
  const mass = facts.sex === 'M' ? male : facts.sex === 'F' ? female : facts.sex === 'O' ? (male + female) / 2 : NaN;
  if (Number.isNaN(mass)) throw noSuv(plane, `its ${units} needs a PatientSex of M, F or O`);
  return kg / positive(conversion, mass, 'lean or ideal weight');
}
