import type { SeriesInfo, Vector3 } from '../../client-sdk/index.js';

/** A round step of about a thousandth of a span, so that whole Hounsfield units and small SUVs both read well. */
export function stepFor(span: number): number {
  return Math.min(10 ** Math.floor(Math.log10(Math.max(span, 1e-12) / 1000)), 1);
}

export function formatNumber(value: number, step: number): string {
  // Adding 0 turns -0 into 0.
  return String(Number(value.toFixed(Math.max(Math.round(-Math.log10(step)), 0))) + 0);
}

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

export function formatBytes(bytes: number): string {
  const rank = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return `${formatNumber(bytes / 1000 ** rank, rank > 1 ? 0.1 : 1)} ${['B', 'kB', 'MB', 'GB'][rank]}`;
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
