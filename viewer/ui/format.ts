import type { SeriesInfo, Vector3 } from '../../client-sdk/index.js';
import { formatNumber, stepFor } from '../../ui-kit/numbers.js';

export function formatValue(value: number, { valueRange }: { valueRange: [number, number] }): string {
  return formatNumber(value, stepFor(valueRange[1] - valueRange[0]));
}

/** Millimetres along one of the patient's axes, as in `R 12.0`. */
export function formatCoordinate(mm: number, axis: number): string {
  return `${['RL', 'AP', 'IS'][axis]![mm < 0 ? 0 : 1]} ${Math.abs(mm).toFixed(1)}`;
}

export function formatPosition(lps: Vector3): string {
  return lps.map(formatCoordinate).join(' · ');
}

export function formatSides(sides: Vector3): string {
  return sides.map((side) => formatNumber(side, 0.01)).join(' × ');
}

/** DICOM's `PT` is known to people as PET, and `OT` says nothing. */
export function formatModality(modality: string): string {
  return modality === 'PT' ? 'PET' : modality === 'OT' ? '3D' : modality;
}

export function formatStudy(
  study: Pick<SeriesInfo, 'patientName' | 'patientId' | 'studyDate' | 'studyDescription'>,
): string {
  const patient = study.patientName?.replace(/\^+/g, ' ').trim() || study.patientId;
  return [patient, study.studyDate, study.studyDescription].filter(Boolean).join(' · ');
}
