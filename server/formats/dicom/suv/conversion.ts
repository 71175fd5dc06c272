import { VoxcastError } from '../../../../shared/errors.js';
import { quote } from '../../faults.js';
import type { Plane, UptakeFacts } from '../image.js';

/** One plane on its way to SUV. */
export interface Conversion {
  plane: Plane;
  facts: UptakeFacts;
  /** When the first plane of the series was acquired. */
  firstAcquiredAt: number;
  doubts: Set<string>;
}

export function noSuv({ image }: Plane, cause: string): VoxcastError {
  return new VoxcastError('invalid-data', `${quote(image.name)} gives no SUV: ${cause}. Load it without suv.`);
}

export function positive({ plane }: Conversion, value: number | undefined, keyword: string): number {
  if (value === undefined || value <= 0) throw noSuv(plane, `it has no ${keyword} above 0`);
  return value;
}
