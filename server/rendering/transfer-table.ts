import { TABLE_ENTRIES } from '../../native/constants.js';
import type { RenderRange } from '../../shared/render-params/schema.js';
import { realValue, type Coding } from '../volumes/coding.js';

export interface TransferTable {
  low: number;
  gain: number;
  /** Red, green, blue and extinction. */
  entries: Float32Array;
}

export function buildTransferTable(ranges: RenderRange[], coding: Coding): TransferTable {
  const gain = (TABLE_ENTRIES - 1) / Math.max(coding.high - coding.low, 1);
  const entries = new Float32Array(TABLE_ENTRIES * 4);
  for (let entry = 0; entry < TABLE_ENTRIES; entry++) {
    const value = realValue(coding, coding.low + entry / gain);
    for (const { points } of ranges.filter(({ enabled }) => enabled !== false)) {
      const upper = points.findIndex((point) => point.value >= value);
      if (upper < 1) continue;
      const [a, b] = [points[upper - 1]!, points[upper]!];
      const mix = (from: number, to: number): number => from + ((to - from) * (value - a.value)) / (b.value - a.value);
      const extinction = -Math.log(Math.max(1 - mix(a.opacity, b.opacity), 1e-9));
      entries.set([...a.color.map((level, channel) => mix(level, b.color[channel]!)), extinction], entry * 4);
    }
  }
  return { low: coding.low, gain, entries };
}
