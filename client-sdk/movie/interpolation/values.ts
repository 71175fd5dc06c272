import { dot, length, normalize, type Vector3 } from '../../../shared/geometry/vector.js';
import { colorAt } from '../../../shared/presets/color-maps.js';
import type { Color } from '../../../shared/render-params/schema.js';

const COLOR_MAP_STOPS = 256;

/** Rounding never takes the result past either end, where it might be out of a field's bounds. */
export function mix(from: number, to: number, share: number): number {
  const mixed = from + (to - from) * share;
  return share > 1 ? mixed : Math.min(Math.max(mixed, Math.min(from, to)), Math.max(from, to));
}

export function mixNumbers<Numbers extends number[]>(from: Numbers, to: Numbers, share: number): Numbers {
  return from.map((start, at) => mix(start, to[at]!, share)) as Numbers;
}

/** By an even factor a second, which is what looks even in a zoom. */
export function mixRatio(from: number, to: number, share: number): number {
  return from === to ? from : mix(from, to, (from * (to / from) ** share - from) / (to - from));
}

/**
 * Turns a direction at an even rate. A fourth number makes it a plane, which turns about the line where the two meet,
 * or slides if they are parallel. Nothing leads to the opposite direction, so that is a step.
 */
export function mixDirection<Numbers extends number[]>(from: Numbers, to: Numbers, share: number): Numbers {
  const [start, end] = [from, to].map((numbers) => numbers.slice(0, 3)) as [Vector3, Vector3];
  const radians = Math.acos(Math.min(Math.max(dot(normalize(start), normalize(end)), -1), 1));
  if (radians > Math.PI - 1e-4) return from;
  const weight = (part: number): number => (radians < 1e-4 ? part : Math.sin(part * radians) / Math.sin(radians));
  const [fromWeight, toWeight] = [weight(1 - share) / length(start), weight(share) / length(end)];
  return from.map((number, at) => number * fromWeight + to[at]! * toWeight) as Numbers;
}

export function mixColorMaps(from: Color[], to: Color[], share: number): Color[] {
  if (from.length === to.length) return from.map((color, at) => mixNumbers(color, to[at]!, share));
  return Array.from({ length: COLOR_MAP_STOPS }, (_, stop) => {
    const place = stop / (COLOR_MAP_STOPS - 1);
    return mixNumbers(colorAt(from, place), colorAt(to, place), share);
  });
}
