import { numberOf, type Attributes } from '../attributes.js';
import { suvUnitsOf } from '../frames/units.js';
import type { UptakeFacts } from '../image.js';
import { DAY_SECONDS, momentAt, momentOf, offsetOf, secondsOf, timeOfDay, zoneOf } from '../times.js';

/** Time zones differ by whole quarters of an hour. */
const ZONE_STEP_SECONDS = 900;

/** Where the scan names no zone, the injection's plain time of day may show it, beside its time with an offset. */
function zoneFromInjection(dateTime: string | undefined, time: number | undefined): number | undefined {
  const [offset, written] = [offsetOf(dateTime), secondsOf(dateTime?.slice(8))];
  if (offset === undefined || written === undefined || time === undefined) return undefined;
  const ahead = timeOfDay(time - written + DAY_SECONDS / 2) - DAY_SECONDS / 2;
  const steps = Math.round(ahead / ZONE_STEP_SECONDS);
  return Math.abs(ahead - steps * ZONE_STEP_SECONDS) < 1 ? offset + steps * ZONE_STEP_SECONDS : undefined;
}

/** Anonymisers shift the public dates, and leave a private one as it was. */
function onDayOfScan(top: Attributes, moment: number | undefined): number | undefined {
  const date = top.text('AcquisitionDate');
  const acquiredAt = date === undefined ? undefined : momentOf(date, top.text('AcquisitionTime'));
  if (moment === undefined || acquiredAt === undefined) return moment;
  return moment + DAY_SECONDS * Math.round((acquiredAt - moment) / DAY_SECONDS);
}

export function uptakeFactsOf(top: Attributes): UptakeFacts {
  const [drug, ...others] = top.items('RadiopharmaceuticalInformationSequence');
  const injection = drug?.text('RadiopharmaceuticalStartDateTime');
  const injectionTime = secondsOf(drug?.text('RadiopharmaceuticalStartTime'));
  const vendorStart = top.text('SiemensDecayDateTime') ?? top.text('GePetScanDateTime');
  const reference = top.text('DecayCorrectionDateTime');
  const zone = zoneOf(top) ?? zoneFromInjection(injection, injectionTime) ?? offsetOf(reference ?? vendorStart);
  const injectedAt = momentAt(injection, zone);
  const doubts = [];
  if (others.length > 0) doubts.push('SUV: of several radiopharmaceuticals, only the first is counted.');
  if (zone === undefined && offsetOf(injection) !== undefined) {
    doubts.push("SUV: the injection's time has a UTC offset and the scan's has none. They are taken to share it.");
  }
  const corrections = top.text('CorrectedImage');
  const enhanced = top.text('DecayCorrected');
  const suvFactor = numberOf(top, 'PhilipsSuvScaleFactor');
  return {
    isGe: /\b(GE|GEMS|General Electric)\b/i.test(top.text('Manufacturer') ?? ''),
    attenuationCorrected: corrections ? corrections.includes('ATTN') : top.text('AttenuationCorrected') !== 'NO',
    decayCorrection: top.text('DecayCorrection') ?? (enhanced && (enhanced === 'YES' ? 'START' : 'NONE')),
    correctedTo: momentAt(reference, zone) ?? onDayOfScan(top, momentAt(vendorStart, zone)),
    weightKg: numberOf(top, 'PatientWeight'),
    heightM: numberOf(top, 'PatientSize'),
    sex: top.text('PatientSex'),
    doseBq: numberOf(drug, 'RadionuclideTotalDose'),
    halfLifeSeconds: numberOf(drug, 'RadionuclideHalfLife'),
    injectedAt,
    injectionTime: injectedAt === undefined ? injectionTime : timeOfDay(injectedAt),
    seriesAt: momentOf(top.text('SeriesDate') ?? top.text('AcquisitionDate'), top.text('SeriesTime')),
    philipsSuv: suvFactor! > 0 ? { factor: suvFactor!, units: suvUnitsOf(top) } : undefined,
    philipsActivityFactor: numberOf(top, 'PhilipsActivityScaleFactor'),
    doubts,
  };
}
