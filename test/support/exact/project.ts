import { depthsOf, slabOf } from './rays.js';

const highest = (values) => values.reduce((a, b) => Math.max(a, b));
const lowest = (values) => values.reduce((a, b) => Math.min(a, b));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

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
  const reduce = renderType.endsWith('minip') ? lowest : renderType.endsWith('average') ? mean : highest;
  return (eachStep) => {
    const shares = [];
    eachStep((x, y, z, _stepMm, depth) => {
      const share = (field.valueAt(x, y, z) - renderRangeMin) / (renderRangeMax - renderRangeMin);
      shares.push(fades ? (share * (back - depth)) / (back - front) : share);
    });
    return colorOf(Math.min(Math.max(reduce(shares), 0), 1), colorMap);
  };
}
