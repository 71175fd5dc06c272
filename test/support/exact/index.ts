// The rules of docs/render-parameters.md, one pixel at a time and with no shortcuts.
// A new way to cut belongs in `clip`, to interpolate in `fieldOf`, and to colour in `compositor`.
import { compositor } from './composite.js';
import { fieldOf } from './field.js';
import { projector } from './project.js';
import { clip, march, raysOf } from './rays.js';

/**
 * The RGBA picture of a phantom, for complete render parameters in real values, as `getRenderParams` gives them.
 * With a `size`, it is the same view at the size of an interactive frame.
 */
export function renderExact(phantom, params, { size = params.renderImageSize, stepsPerVoxel = 12 } = {}) {
  const field = fieldOf(phantom, params.interpolation);
  const isLit = ['parallel', 'perspective'].includes(params.renderType);
  const colorAlong = (isLit ? compositor : projector)(field, params);
  const rayThrough = raysOf(phantom, params);
  const { width, height } = size;
  const data = new Uint8ClampedArray(width * height * 4).fill(255);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const right = ((column + 0.5) / width - 0.5) * params.renderImageSize.width;
      const down = ((row + 0.5) / height - 0.5) * params.renderImageSize.height;
      const ray = rayThrough(right, down);
      const span = clip(field, params, ray);
      const color = span ? colorAlong((visit) => march(field, ray, span, stepsPerVoxel, visit)) : params.backColor;
      for (let channel = 0; channel < 3; channel++) data[(row * width + column) * 4 + channel] = color[channel];
    }
  }
  return { width, height, data };
}
