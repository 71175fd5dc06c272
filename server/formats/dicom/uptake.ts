import { VoxcastError } from '../../../shared/errors.js';
import { quote } from '../faults.js';
import { momentOf, numberOf, secondsOf, type Attributes } from './attributes.js';
import type { Image, UptakeFacts } from './image.js';

const DAY_SECONDS = 86_400;
const GRAMS_PER_KG = 1000;
/** No patient weighs more, and no dose is smaller: such a tag is in grams, or in MBq. */
const MAX_WEIGHT_KG = 1000;
const MIN_DOSE_BQ = 10_000;
/** After this many half-lives nothing is left to image, so the dates must be wrong. */
const MAX_HALF_LIVES = 20;

export function uptakeFactsOf(top: Attributes): UptakeFacts {
  const drug = top.items('RadiopharmaceuticalInformationSequence')[0];
  const dateTime = drug?.text('RadiopharmaceuticalStartDateTime');
  const seriesDate = top.text('SeriesDate') ?? top.text('AcquisitionDate');
  return {
    units: top.text('Units'),
    suvType: top.text('SUVType'),
    corrections: top.text('CorrectedImage'),
    decayCorrection: top.text('DecayCorrection'),
    weightKg: numberOf(top, 'PatientWeight'),
    doseBq: numberOf(drug, 'RadionuclideTotalDose'),
    halfLifeSeconds: numberOf(drug, 'RadionuclideHalfLife'),
    injectedAt: momentOf(dateTime, dateTime?.slice(8)),
    injectionTime: secondsOf(drug?.text('RadiopharmaceuticalStartTime') ?? dateTime?.slice(8)),
    seriesAt: momentOf(seriesDate, top.text('SeriesTime')),
    acquiredAt: momentOf(top.text('AcquisitionDate') ?? seriesDate, top.text('AcquisitionTime')),
    philipsFactor: numberOf(top, 'PhilipsSUVScaleFactor'),
  };
}

function noUptake(image: Image, cause: string): VoxcastError {
  return new VoxcastError('invalid-data', `${quote(image.name)} gives no SUV: ${cause}. Load it without suv.`);
}

/** From the injection to the moment that the values are decay-corrected to. */
function decaySeconds(image: Image, facts: UptakeFacts, firstAcquiredAt: number, warnings: Set<string>): number {
  const { decayCorrection, injectedAt, injectionTime, seriesAt = Infinity, halfLifeSeconds } = facts;
  if (decayCorrection === 'ADMIN') return 0;
  if (decayCorrection !== 'START') throw noUptake(image, 'its DecayCorrection is neither START nor ADMIN');
  // A series that was reconstructed later may carry the time of that work.
  const start = Math.min(seriesAt, firstAcquiredAt);
  if (start === Infinity) throw noUptake(image, 'it has neither SeriesTime nor AcquisitionTime');
  if (start < seriesAt) warnings.add('SUV: the earliest AcquisitionTime is taken as the start, not SeriesTime.');
  if (injectionTime === undefined) throw noUptake(image, 'it has no RadiopharmaceuticalStartTime');
  const isPlausible = (seconds: number): boolean => seconds >= 0 && seconds < MAX_HALF_LIVES * halfLifeSeconds!;
  if (injectedAt !== undefined) {
    if (isPlausible(start - injectedAt)) return start - injectedAt;
    warnings.add('SUV: the date of the injection does not fit the scan, so only its time of day is used.');
  }
  const seconds = (((start - injectionTime) % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;
  if (seconds > DAY_SECONDS / 2 || !isPlausible(seconds))
    throw noUptake(image, 'the injection time does not fit the scan');
  return seconds;
}

function factorOf(image: Image, firstAcquiredAt: number, warnings: Set<string>): number {
  const facts = image.uptake;
  if (!facts) throw noUptake(image, 'it is not PET');
  const { units, suvType = 'BW', corrections, philipsFactor, halfLifeSeconds } = facts;
  let { weightKg, doseBq } = facts;
  if (units === 'GML' && suvType === 'BW') return 1;
  if (units === 'CNTS' && philipsFactor) return philipsFactor;
  if (units !== 'BQML') throw noUptake(image, `its Units are ${quote(units ?? '')}, not BQML or a body-weight SUV`);
  if (corrections && !corrections.includes('ATTN')) throw noUptake(image, 'it is not corrected for attenuation');
  if (!weightKg || weightKg < 0) throw noUptake(image, 'it has no PatientWeight');
  if (!doseBq || doseBq < 0) throw noUptake(image, 'it has no RadionuclideTotalDose');
  if (!halfLifeSeconds || halfLifeSeconds < 0) throw noUptake(image, 'it has no RadionuclideHalfLife');
  if (weightKg > MAX_WEIGHT_KG) {
    warnings.add('SUV: PatientWeight is taken to be in grams.');
    weightKg /= GRAMS_PER_KG;
  }
  if (doseBq < MIN_DOSE_BQ) {
    warnings.add('SUV: RadionuclideTotalDose is taken to be in MBq.');
    doseBq *= 1e6;
  }
  const remaining = 2 ** (-decaySeconds(image, facts, firstAcquiredAt, warnings) / halfLifeSeconds);
  return (weightKg * GRAMS_PER_KG) / (doseBq * remaining);
}

/** What turns the values of each image of a series into SUV by body weight, in g/ml. */
export function uptakeFactors(images: Image[]): { factors: Map<Image, number>; warnings: string[] } {
  const firstAcquiredAt = images.reduce((first, { uptake }) => Math.min(first, uptake?.acquiredAt ?? first), Infinity);
  const warnings = new Set<string>();
  const factors = new Map(images.map((image) => [image, factorOf(image, firstAcquiredAt, warnings)]));
  return { factors, warnings: [...warnings] };
}
