import { columnsOf, combine, dot, length, sum, unit } from './vectors.js';

const MAX_EXTINCTION = 45;
/** So little light cannot change a level. */
const DARK = 1e-4;

/** What each enabled range makes of a value. */
function substancesAt(ranges, value) {
  const substances = [];
  for (const { enabled, points } of ranges) {
    if (enabled === false || value < points[0].value || value > points.at(-1).value) continue;
    const next = points.findIndex((point, index) => index > 0 && value <= point.value);
    const from = points[next - 1];
    const to = points[next];
    const share = (value - from.value) / (to.value - from.value) || 0;
    const mix = (start, end) => start + (end - start) * share;
    substances.push({
      extinction: Math.min(-Math.log(1 - mix(from.opacity, to.opacity)), MAX_EXTINCTION),
      color: from.color.map((level, channel) => mix(level, to.color[channel])),
      litShare: mix(Number(from.lighting !== false), Number(to.lighting !== false)),
    });
  }
  return substances;
}

/** From a gradient to the factor on a colour, and the white that is added. */
function shader({ transform, lightParams, ambience, brightness, reflection, shininess }) {
  const camera = columnsOf(transform);
  const { direction, attachment } = lightParams;
  const light = unit(attachment === 'camera' ? combine(camera, direction) : direction);
  const halfway = unit(sum(light, unit(camera[2])));
  return (gradient) => {
    const size = length(gradient);
    if (size < 1e-9) return { diffuse: (ambience + brightness * Math.SQRT1_2) / 255, white: 0 };
    const facing = (towards) => Math.abs(dot(gradient, towards)) / size;
    return { diffuse: (ambience + brightness * facing(light)) / 255, white: reflection * facing(halfway) ** shininess };
  };
}

/** Lit ray casting. It gives the way from a ray's steps to its colour. */
export function compositor(field, params) {
  const { valueAt, gradientAt } = field;
  const shade = shader(params);
  const lowest = Math.min(...params.renderRanges.map(({ points }) => points[0].value));
  const highest = Math.max(...params.renderRanges.map(({ points }) => points.at(-1).value));
  return (eachStep) => {
    const levels = [0, 0, 0];
    let light = 1;
    eachStep((x, y, z, stepMm) => {
      const value = valueAt(x, y, z);
      if (value < lowest || value > highest) return false;
      const substances = substancesAt(params.renderRanges, value);
      const total = substances.reduce((all, { extinction }) => all + extinction, 0);
      if (total === 0) return false;
      const absorbed = light * (1 - Math.exp(-Math.min(total, MAX_EXTINCTION) * stepMm));
      const { diffuse, white } = shade(gradientAt(x, y, z));
      for (const { extinction, color, litShare } of substances) {
        for (let channel = 0; channel < 3; channel++) {
          const shown = litShare * (color[channel] * diffuse + white) + (1 - litShare) * color[channel];
          levels[channel] += absorbed * (extinction / total) * shown;
        }
      }
      light -= absorbed;
      return light < DARK;
    });
    return levels.map((level, channel) => level + light * params.backColor[channel]);
  };
}
