import type { RenderStage } from '../../shared/frame.js';
import type { RenderParams, RenderQuality } from '../../shared/render-params/schema.js';

/** How hard the rays of a frame work. A share is a fraction of one pixel's light. */
export interface Effort {
  /** From one sample to the next, unless that is longer than `longestStepMm`. */
  stepVoxels: number;
  longestStepMm: number;
  /** Steps are rounded so that they end on the planes of voxels. */
  isPlain: boolean;
  /** Where rays drift sideways by more than this from plane to plane, 0 to 1, they also take a sample in between. */
  mostDrift: number;
  /** A step that takes more than this share is halved. */
  heavyShare: number;
  /** How often a step may be halved, or a projection closes in on its peak. */
  halvings: number;
  /** How far past two samples the values are taken to go where they turn, for each unit that they rose on the way. */
  blendedLevels: number;
  /** Steps are lit together until they hold this share. */
  lightShare: number;
  /** A segment that cannot take more than this share gets one step; four times as much gets two, and so on. */
  faintShare: number;
  /** A ray stops when less than this share gets through. */
  stopShare: number;
}

/** Leaves no segment with fewer steps than the others. */
const NEVER_FAINT = 1e-12;
const NO_LIMIT_MM = 1e9;
/** Nearest voxels give no hint of an edge or a corner between samples, so those must be closer. */
const NEAREST_SAMPLES_PER_STEP = 4;

// A step of more than about 1.1 voxels can pass over a wire one voxel wide without a trace, so no final frame of
// medium quality or better takes one where such a wire could show.
const FINEST: Effort = {
  stepVoxels: 0.25,
  longestStepMm: 0.5,
  isPlain: false,
  mostDrift: 1,
  heavyShare: 0.02,
  halvings: 4,
  blendedLevels: 0,
  lightShare: 0.001,
  faintShare: 0.0002,
  stopShare: 0.003,
};
const CAREFUL: Effort = {
  stepVoxels: 0.8,
  longestStepMm: 1.5,
  isPlain: false,
  mostDrift: 0.65,
  heavyShare: 0.035,
  halvings: 3,
  blendedLevels: 0,
  lightShare: 0.003,
  faintShare: 0.001,
  stopShare: 0.008,
};
const STEADY: Effort = {
  ...CAREFUL,
  stepVoxels: 1.1,
  heavyShare: 0.05,
  lightShare: 0.005,
  faintShare: 0.005,
  stopShare: 0.012,
};
const BRISK: Effort = {
  ...STEADY,
  heavyShare: 0.08,
  halvings: 2,
  lightShare: 0.014,
  faintShare: 0.035,
  stopShare: 0.02,
};
const THRIFTY: Effort = { ...BRISK, heavyShare: 0.15, halvings: 2, lightShare: 0.05, stopShare: 0.04 };
const DRAFT: Effort = { ...BRISK, stepVoxels: 1.65, longestStepMm: 3, mostDrift: 1, blendedLevels: 0 };
const SKETCH: Effort = { ...DRAFT, heavyShare: 0.12, lightShare: 0.025, faintShare: 0.07, stopShare: 0.05 };

const LIT: Record<RenderQuality, Record<RenderStage, Effort>> = {
  low: { final: DRAFT, interactive: SKETCH },
  medium: { final: BRISK, interactive: DRAFT },
  high: { final: CAREFUL, interactive: STEADY },
  best: { final: FINEST, interactive: CAREFUL },
};

const PROJECTED: typeof LIT = {
  low: { final: { ...DRAFT, halvings: 1 }, interactive: { ...DRAFT, halvings: 0 } },
  medium: { final: { ...STEADY, halvings: 1 }, interactive: { ...DRAFT, halvings: 1 } },
  high: { final: { ...STEADY, halvings: 2 }, interactive: DRAFT },
  best: { final: FINEST, interactive: STEADY },
};

/** Efforts that may stand in for a frame's own, the cheapest first, if they are no worse than the `yardstick`. */
export interface Savings {
  candidates: Effort[];
  yardstick: Effort;
  /** The choice holds until the transfer function changes, so that frames in motion are all alike. */
  lasts: boolean;
}

/** Plain ray casting: every step is lit, and there are no shortcuts. */
function plain(stepVoxels: number, longestStepMm: number): Effort {
  const noShortcuts = { isPlain: true, mostDrift: 1, heavyShare: 1, halvings: 0, blendedLevels: 0, lightShare: 0, faintShare: NEVER_FAINT };
  return { ...CAREFUL, ...noShortcuts, stepVoxels, longestStepMm };
}

/** What `high` is held to. */
const HIGH_SAVINGS: Record<RenderStage, Savings> = {
  final: { candidates: [THRIFTY, BRISK, STEADY], yardstick: plain(0.66, 0.5), lasts: false },
  interactive: { candidates: [SKETCH, DRAFT], yardstick: plain(1.2, 0.9), lasts: true },
};

export function effortFor(
  params: RenderParams,
  isLit: boolean,
  stage: RenderStage,
): { effort: Effort; savings?: Savings } {
  const { quality } = params;
  const effort = (isLit ? LIT : PROJECTED)[quality][stage];
  const automatic = params.interpolation === 'nearest' ? NEAREST_SAMPLES_PER_STEP / effort.stepVoxels : 0;
  const raycastingPrecision = params.raycastingPrecision || automatic;
  if (raycastingPrecision === 0)
    return { effort, savings: isLit && quality === 'high' ? HIGH_SAVINGS[stage] : undefined };
  const stepVoxels = 1 / raycastingPrecision;
  const lightShare = effort.lightShare * Math.min(stepVoxels / effort.stepVoxels, 1);
  return { effort: { ...effort, stepVoxels, longestStepMm: NO_LIMIT_MM, faintShare: NEVER_FAINT, lightShare } };
}
