import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, scale, type Vector3 } from '../../../shared/geometry/vector.js';
import type { Kernels } from '../../volumes/kernels.js';
import type { CrossSection } from './curve.js';

/** Where the samples of a line lie about its section. */
export interface LinePattern {
  /** 16 numbers, from the curve's space to the volume's grid. */
  gridFromCurve: number[];
  pixels: number;
  pixelMm: number;
  layerMm: number;
}

/** Gives the way to sample the line at a section, with its first layer `frontMm` behind it. */
export function lineSampler(kernels: Kernels, pattern: LinePattern): (section: CrossSection, frontMm: number) => void {
  const { pixels, pixelMm, layerMm } = pattern;
  const toGrid = new Matrix44(pattern.gridFromCurve);
  const turn = new Matrix44(toGrid).setOffsetVector(0, 0, 0);
  return ({ position, side, view }, frontMm) => {
    const first: Vector3 = add(position, add(scale(side, (pixelMm * (1 - pixels)) / 2), scale(view, frontMm)));
    kernels.sampleLine(...toGrid.mul(first), ...turn.mul(scale(side, pixelMm)), ...turn.mul(scale(view, layerMm)));
  };
}
