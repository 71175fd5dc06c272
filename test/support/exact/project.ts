import { depthsOf, slabOf } from './rays.js';

function colorOf(share, colorMap) {
  if (!colorMap) return [255 * share, 255 * share, 255 * share];
  const position = share * (colorMap.length - 1);
  const [from, to] = [colorMap[Math.floor(position)], colorMap[Math.ceil(position)]];
  return from.map((level, channel) => level + (to[channel] - level) * (position % 1));
}

/** Slices and projections. It gives the way from a ray's steps to its colour. */
export function projector(field, params) {
  const { renderType, renderRangeMin, renderRangeMax, colorMap } = params;
  const slab = slabOf(params);
  const [front, back] = slab < Infinity ? [0, slab] : depthsOf(field, params);
  const fades = renderType.endsWith('faded-mip') && back > front;
  return (eachStep) => {
    const shares = { highest: -Infinity, lowest: Infinity, total: 0, count: 0 };
    eachStep((x, y, z, _stepMm, depth) => {
      const plain = (field.valueAt(x, y, z) - renderRangeMin) / (renderRangeMax - renderRangeMin);
      const share = fades ? (plain * (back - depth)) / (back - front) : plain;
      shares.highest = Math.max(shares.highest, share);
      shares.lowest = Math.min(shares.lowest, share);
      shares.total += share;
      shares.count++;
    });
    const { highest, lowest, total, count } = shares;
    const shown = renderType.endsWith('minip') ? lowest : renderType.endsWith('average') ? total / count : highest;
    return colorOf(Math.min(Math.max(shown, 0), 1), colorMap);
  };
}
