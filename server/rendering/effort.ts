import type { RenderParams } from '../../shared/render-params/schema.js';

export interface Effort {
  stepVoxels: number;
  longestStepMm: number;
  faintShare: number;
  heavyShare: number;
  finestShare: number;
  stopShare: number;
}

export function effortFor(params: RenderParams, isInteractive: boolean): Effort {
  void params;
  void isInteractive;
  return { stepVoxels: 0.8, longestStepMm: 1, faintShare: 0.01, heavyShare: 0.25, finestShare: 0.3, stopShare: 0.02 };
}
