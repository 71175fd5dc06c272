import { DAY_SECONDS, timeOfDay } from '../times.js';
import { noSuv, positive, type Conversion } from './conversion.js';

/** A dynamic scan may start this long before the injection. */
const MAX_LEAD_SECONDS = 3600;
/** An injection's date is believed if the scan follows within this many half-lives. */
const DATED_HALF_LIVES = 2;
/** From this half-life on, a scan may be days after the injection, so a time of day does not tell the uptake time. */
const LONG_HALF_LIFE_SECONDS = 41_400;
/** After this many half-lives nothing is left to image, so the times must be wrong. */
const MAX_HALF_LIVES = 10;
/** Less than this changes no SUV that anyone reads. */
const NEGLIGIBLE_HALF_LIVES = 0.005;

/** The moment within a frame at which the decaying activity equals its mean over the frame. */
function meanActivityAt(conversion: Conversion, halfLife: number): number {
  const { plane } = conversion;
  const { acquiredAt, durationMs } = plane.conditions;
  if (acquiredAt === undefined) throw noSuv(plane, 'it has no AcquisitionTime');
  const rate = Math.LN2 / halfLife;
  const decay = (rate * positive(conversion, durationMs, 'ActualFrameDuration')) / 1000;
  return acquiredAt + Math.log(decay / -Math.expm1(-decay)) / rate;
}

/** For `START`. SeriesTime is meant to be that start, but reprocessing a series overwrites it. */
function startOfScan(conversion: Conversion, halfLife: number): number {
  const { plane, facts, firstAcquiredAt, doubts } = conversion;
  const { correctedTo, seriesAt = NaN, isGe } = facts;
  const { acquiredAt = NaN, referenceMs, durationMs } = plane.conditions;
  if (correctedTo !== undefined) return correctedTo;
  if (Math.abs(acquiredAt - seriesAt) < 1) return seriesAt;
  if (Number.isNaN(acquiredAt) || referenceMs === undefined || referenceMs < 0 || !(isGe || durationMs)) {
    if (Math.abs(firstAcquiredAt - seriesAt) < 1) return seriesAt;
    const lacking = 'AcquisitionTime, FrameReferenceTime or ActualFrameDuration to work the start back from';
    throw noSuv(plane, `its SeriesTime is not the start of the scan, and it lacks the ${lacking}`);
  }
  const start = (isGe ? acquiredAt : meanActivityAt(conversion, halfLife)) - referenceMs / 1000;
  if (!(Math.abs(start - seriesAt) < NEGLIGIBLE_HALF_LIVES * halfLife)) {
    doubts.add('SUV: the start of the scan is worked back from FrameReferenceTime, and is not SeriesTime.');
  }
  return start;
}

function secondsSinceInjection({ plane, facts, doubts }: Conversion, moment: number, halfLife: number): number {
  const { injectedAt, injectionTime } = facts;
  if (injectionTime === undefined) throw noSuv(plane, 'it has no RadiopharmaceuticalStartTime');
  const dated = moment - (injectedAt ?? NaN);
  if (dated >= -MAX_LEAD_SECONDS && dated < DATED_HALF_LIVES * halfLife) return dated;
  if (halfLife >= LONG_HALF_LIFE_SECONDS) {
    throw noSuv(plane, 'with so long a half-life, it needs a RadiopharmaceuticalStartDateTime within two of the scan');
  }
  const seconds = timeOfDay(moment - injectionTime + MAX_LEAD_SECONDS) - MAX_LEAD_SECONDS;
  if (Math.abs(seconds) > MAX_HALF_LIVES * halfLife) throw noSuv(plane, 'the injection time does not fit the scan');
  if (Math.abs(dated - seconds) > DAY_SECONDS / 2) {
    doubts.add('SUV: the date of the injection does not fit the scan, so only its time of day is used.');
  } else if (injectedAt === undefined && seconds > DAY_SECONDS / 2) {
    doubts.add('SUV: the injection has no date, and is taken to be more than 12 hours before the scan.');
  }
  return seconds;
}

/** The share of the injected activity that is left at the moment to which a plane's values belong. */
export function remainingShare(conversion: Conversion): number {
  const { plane, facts, doubts } = conversion;
  const { decayCorrection } = facts;
  if (decayCorrection === 'ADMIN') return 1;
  if (decayCorrection !== 'START' && decayCorrection !== 'NONE') {
    throw noSuv(plane, 'its DecayCorrection is none of START, ADMIN and NONE');
  }
  const halfLife = positive(conversion, facts.halfLifeSeconds, 'RadionuclideHalfLife');
  const moment =
    decayCorrection === 'START'
      ? startOfScan(conversion, halfLife)
      : (plane.conditions.referenceAt ?? meanActivityAt(conversion, halfLife));
  const halfLives = secondsSinceInjection(conversion, moment, halfLife) / halfLife;
  if (halfLives < -NEGLIGIBLE_HALF_LIVES)
    doubts.add('SUV: the scan starts before the injection, as only a dynamic one can.');
  return 2 ** -halfLives;
}
