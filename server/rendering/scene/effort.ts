import type { RenderStage } from '../../../shared/frame.js';
import type { RenderParams, RenderQuality } from '../../../shared/render-params/schema.js';

/** How hard the rays of a frame work. A share is a fraction of one pixel's light. */
export interface Effort {
  /**
   * From one sample to the next along the axis that the rays follow most, unless that is longer than `longestStepMm`.
   * Steps are shortened until they fit the planes of voxels.
   */
  stepVoxels: number;
  longestStepMm: number;
  /** A step that takes more than this share is halved. */
  heavyShare: number;
  /** How often a step may be halved, or a projection closes in on its peak. With 0, thin structures may break up. */
  halvings: number;
  /** Steps are lit together until they hold this share. */
  lightShare: number;
  /** A step that takes more than this share is lit in two places. */
  twinShare: number;
  /** A run of steps that cannot take more than this share becomes one; four times as much gets two, and so on. */
  faintShare: number;
  /** A ray stops when less than this share gets through. */
  stopShare: number;
  /** Pixels between rays that differ by no more than this are blended from them. With 0, each has its own ray. */
  blendedLevels: number;
  /** Blending is only for rays up to this far apart. */
  latticeVoxels: number;
  /** Textbook ray casting: even steps of `longestStepMm`, each classified and lit at one point. */
  isPlain?: boolean;
}

/** Leaves no run with fewer steps than the others. */
const NEVER_FAINT = 1e-12;
/** With rays no further apart, every voxel is a corner of a cell that one of them samples, so nothing thin is lost. */
const SAFE_LATTICE_VOXELS = 1.35;
const NO_LIMIT_MM = 1e9;
/** Nearest voxels give no hint of an edge or a corner between samples, so those must be closer. */
const NEAREST_SAMPLES_PER_VOXEL = 4;

/** Takes a step for each plane of voxels. */
function rung(
  longestStepMm: number,
  halvings: number,
  [heavyShare, twinShare, lightShare, faintShare, stopShare]: [number, number, number, number, number],
  blendedLevels: number,
): Effort {
  const shares = { heavyShare, twinShare, lightShare, faintShare, stopShare };
  return { stepVoxels: 1, longestStepMm, halvings, ...shares, blendedLevels, latticeVoxels: SAFE_LATTICE_VOXELS };
}

/** In motion a thin vessel may flicker. But the pixels are larger, so fewer of them may be blended. */
const moving = (effort: Effort): Effort => ({
  ...effort,
  blendedLevels: Math.round(0.55 * effort.blendedLevels),
  latticeVoxels: 2 * SAFE_LATTICE_VOXELS,
});

// From one to the next, the error falls by about a third.
const SCRIBBLE = rung(4, 0, [1, 1, 0.1, 0.12, 0.08], 40);
const SKETCH = rung(3, 0, [1, 0.12, 0.04, 0.07, 0.04], 38);
const THRIFTY = rung(3, 1, [0.17, 0.09, 0.03, 0.06, 0.024], 32);
const BRISK = rung(2, 1, [0.11, 0.05, 0.016, 0.035, 0.016], 21);
const EVEN = rung(1.5, 2, [0.12, 0.02, 0.0075, 0.018, 0.015], 14);
const STEADY = rung(1.5, 2, [0.065, 0.009, 0.0043, 0.008, 0.012], 10);
const CAREFUL = rung(1.5, 2, [0.045, 0.005, 0.0024, 0.0025, 0.008], 7);
const CLOSE = rung(1.5, 3, [0.035, 0.003, 0.0014, 0.0012, 0.006], 4);
const THOROUGH = rung(1.5, 3, [0.03, 0.002, 0.001, 0.0007, 0.005], 2);
const DENSE: Effort = { ...rung(1, 3, [0.03, 1, 0.001, 0.001, 0.005], 0), stepVoxels: 0.5 };
const FINEST: Effort = { ...rung(0.5, 5, [0.02, 1, 0.001, 0.0002, 0.003], 0), stepVoxels: 0.25 };

const LIT: Record<RenderQuality, Record<RenderStage, Effort>> = {
  low: { final: SKETCH, interactive: moving({ ...SCRIBBLE, stepVoxels: 2 }) },
  medium: { final: BRISK, interactive: moving(SKETCH) },
  high: { final: DENSE, interactive: CLOSE },
  best: { final: FINEST, interactive: THOROUGH },
};

const projecting = (stepVoxels: number, halvings: number): Effort => ({
  ...FINEST,
  stepVoxels,
  longestStepMm: NO_LIMIT_MM,
  halvings,
});

const PROJECTED: typeof LIT = {
  low: { final: projecting(2, 1), interactive: projecting(2, 0) },
  medium: { final: projecting(1, 1), interactive: projecting(2, 1) },
  high: { final: projecting(1, 2), interactive: projecting(1, 0) },
  best: { final: projecting(0.25, 3), interactive: projecting(1, 2) },
};

/** Efforts that may stand in for a frame's own, the cheapest first, if they are about as good as the `yardstick`. */
export interface Savings {
  candidates: Effort[];
  yardstick: Effort;
  /** Its pixels are taken as true. */
  reference: Effort;
  /** An effort will do if its mean squared error is within this factor of the yardstick's, or under `unseenError`. */
  allowance: number;
  unseenError: number;
  /** A smaller picture is drawn with its own effort in about the time that choosing another would save. */
  leastPixels: number;
  /** The choice holds until the transfer function changes or the zoom doubles or halves, so moving frames are alike. */
  lasts: boolean;
}

const plain = (stepMm: number): Effort => ({ ...rung(stepMm, 0, [1, 1, 0, NEVER_FAINT, 0.005], 0), isPlain: true });

/** What `high` is held to. */
const HIGH_SAVINGS: Record<RenderStage, Savings> = {
  final: {
    candidates: [THRIFTY, BRISK, EVEN, STEADY, CAREFUL, CLOSE, THOROUGH],
    yardstick: plain(0.5),
    reference: { ...DENSE, lightShare: 0.0006, twinShare: 0.003 },
    allowance: 1.2,
    unseenError: 0.9,
    leastPixels: 192 * 192,
    lasts: false,
  },
  interactive: {
    candidates: [SCRIBBLE, SKETCH, THRIFTY, BRISK, EVEN, STEADY, CAREFUL].map(moving),
    yardstick: plain(1),
    reference: { ...CLOSE, stepVoxels: 0.5, twinShare: 1, blendedLevels: 0 },
    // Less, as the choice has to hold for other views too, and the coarser pixels have an error of their own.
    allowance: 0.95,
    unseenError: 0.4,
    leastPixels: 64 * 64,
    lasts: true,
  },
};

export function effortFor(
  params: RenderParams,
  isLit: boolean,
  stage: RenderStage,
): { effort: Effort; savings?: Savings } {
  const { quality } = params;
  const effort = (isLit ? LIT : PROJECTED)[quality][stage];
  const automatic = params.interpolation === 'nearest' ? NEAREST_SAMPLES_PER_VOXEL / effort.stepVoxels : 0;
  const raycastingPrecision = params.raycastingPrecision || automatic;
  if (raycastingPrecision === 0)
    return { effort, savings: isLit && quality === 'high' ? HIGH_SAVINGS[stage] : undefined };
  const stepVoxels = 1 / raycastingPrecision;
  const lightShare = effort.lightShare * Math.min(stepVoxels / effort.stepVoxels, 1);
  return { effort: { ...effort, stepVoxels, longestStepMm: NO_LIMIT_MM, faintShare: NEVER_FAINT, lightShare } };
}
