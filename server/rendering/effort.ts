import type { RenderParams } from '../../shared/render-params/schema.js';

export interface Effort {
  stepVoxels: number;
  longestStepMm: number;
  faintShare: number;
  heavyShare: number;
  mostSplits: number;
  lightShare: number;
  stopShare: number;
}

export function effortFor(params: RenderParams, isInteractive: boolean): Effort {
  void params;
  void isInteractive;
  return {
    stepVoxels: 1.1,
    longestStepMm: 1.5,
    faintShare: 0.002,
    heavyShare: 0.12,
    mostSplits: 4,
    lightShare: 0.006,
    stopShare: 0.015,
  };
}
