import type { Plane } from '../image.js';
import { GRAMS_PER_KG, toBodyWeight, weightKgOf } from './body.js';
import { noSuv, positive, type Conversion } from './conversion.js';
import { remainingShare } from './decay.js';

// The rules are those of the IBSI's manual on SUV computation (github.com/oncoray/suv_computation).

/** No dose is smaller: such a tag is in MBq. */
const MIN_DOSE_BQ = 10_000;

function fromActivity(conversion: Conversion): number {
  const { plane, facts, doubts } = conversion;
  if (!facts.attenuationCorrected) throw noSuv(plane, 'it is not corrected for attenuation');
  const grams = weightKgOf(conversion) * GRAMS_PER_KG;
  const dose = positive(conversion, facts.doseBq, 'RadionuclideTotalDose');
  if (dose < MIN_DOSE_BQ) doubts.add('SUV: RadionuclideTotalDose is taken to be in MBq.');
  for (const doubt of facts.doubts) doubts.add(doubt);
  return grams / ((dose < MIN_DOSE_BQ ? dose * 1e6 : dose) * remainingShare(conversion));
}

function factorOf(conversion: Conversion): number {
  const { plane, facts } = conversion;
  const { philipsSuv, philipsActivityFactor = 0 } = facts;
  if (plane.units === 'Bq/ml') return fromActivity(conversion);
  if (plane.units !== 'counts') return toBodyWeight(conversion, plane.units);
  // The SUV factor has no decay in it, but serves where the dose or the weight has been removed.
  const suv = facts.decayCorrection === 'NONE' ? undefined : philipsSuv;
  const hasDose = facts.doseBq && facts.weightKg;
  if (philipsActivityFactor > 0 && (hasDose || !suv)) return philipsActivityFactor * fromActivity(conversion);
  if (suv) return suv.factor * toBodyWeight(conversion, suv.units);
  throw noSuv(plane, "its Units are counts, and no scale factor of Philips's applies");
}

/** What turns the values of each plane of a series into SUV by body weight, in g/ml. */
export function suvFactors(planes: Plane[]): { factors: Map<Plane, number>; doubts: string[] } {
  const firstAcquiredAt = planes.reduce(
    (first, plane) => Math.min(first, plane.conditions.acquiredAt ?? first),
    Infinity,
  );
  const doubts = new Set<string>();
  const factors = new Map<Plane, number>();
  for (const plane of planes) {
    const facts = plane.image.uptake;
    if (!facts) throw noSuv(plane, 'it is not PET');
    factors.set(plane, factorOf({ plane, facts, firstAcquiredAt, doubts }));
  }
  return { factors, doubts: [...doubts] };
}
