import { cross, length, normalize, type Vector3 } from '../../../../shared/geometry/vector.js';
import { numbersOf, type Attributes } from '../attributes.js';
import type { Frame } from '../image.js';

export const normalOf = (axes: [Vector3, Vector3]): Vector3 => normalize(cross(...axes));

export function positionOf(attributes: Attributes | undefined): Frame['position'] {
  return numbersOf(attributes, 'ImagePositionPatient', 3)?.slice(0, 3) as Vector3 | undefined;
}

export function axesOf(attributes: Attributes | undefined): Frame['axes'] {
  const cosines = numbersOf(attributes, 'ImageOrientationPatient', 6);
  if (!cosines) return undefined;
  const [row, column] = [cosines.slice(0, 3) as Vector3, cosines.slice(3, 6) as Vector3];
  const axes: Frame['axes'] = [normalize(row), normalize(column)];
  return length(cross(...axes)) > 0.1 ? axes : undefined;
}

export function spacingOf(attributes: Attributes, keyword: 'PixelSpacing' | 'ImagerPixelSpacing'): Frame['spacing'] {
  // DICOM gives the distance between rows first.
  const [down = 0, along = down] = numbersOf(attributes, keyword) ?? [];
  return down > 0 && along > 0 ? [along, down] : undefined;
}
