// The levels of effort for lit pictures. From one to the next, the error falls by about a third.
// native/description.ts says what the fields mean.
import type { Effort } from '#description';

/** With rays no further apart, every voxel is a corner of a cell that one of them samples, so nothing thin is lost. */
export const SAFE_LATTICE_VOXELS = 1.35;

const EVERY_PLANE = { stepVoxels: 1, latticeVoxels: SAFE_LATTICE_VOXELS };

export const LEVEL_1: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 4,
  subdivisions: 0,
  subdivideAbove: 1,
  shadeTwiceAbove: 1,
  shadeTogetherBelow: 0.1,
  oneStepBelow: 0.12,
  terminateBelow: 0.08,
  blendedLevels: 40,
};

export const LEVEL_2: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 3,
  subdivisions: 0,
  subdivideAbove: 1,
  shadeTwiceAbove: 0.12,
  shadeTogetherBelow: 0.04,
  oneStepBelow: 0.07,
  terminateBelow: 0.04,
  blendedLevels: 38,
};

export const LEVEL_3: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 3,
  subdivisions: 1,
  subdivideAbove: 0.17,
  shadeTwiceAbove: 0.09,
  shadeTogetherBelow: 0.03,
  oneStepBelow: 0.06,
  terminateBelow: 0.024,
  blendedLevels: 32,
};

export const LEVEL_4: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 2,
  subdivisions: 1,
  subdivideAbove: 0.11,
  shadeTwiceAbove: 0.05,
  shadeTogetherBelow: 0.016,
  oneStepBelow: 0.035,
  terminateBelow: 0.016,
  blendedLevels: 21,
};

export const LEVEL_5: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 1.5,
  subdivisions: 2,
  subdivideAbove: 0.12,
  shadeTwiceAbove: 0.02,
  shadeTogetherBelow: 0.0075,
  oneStepBelow: 0.018,
  terminateBelow: 0.015,
  blendedLevels: 14,
};

export const LEVEL_6: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 1.5,
  subdivisions: 2,
  subdivideAbove: 0.065,
  shadeTwiceAbove: 0.009,
  shadeTogetherBelow: 0.0043,
  oneStepBelow: 0.008,
  terminateBelow: 0.012,
  blendedLevels: 10,
};

export const LEVEL_7: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 1.5,
  subdivisions: 2,
  subdivideAbove: 0.045,
  shadeTwiceAbove: 0.005,
  shadeTogetherBelow: 0.0024,
  oneStepBelow: 0.0025,
  terminateBelow: 0.008,
  blendedLevels: 7,
};

export const LEVEL_8: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 1.5,
  subdivisions: 3,
  subdivideAbove: 0.035,
  shadeTwiceAbove: 0.003,
  shadeTogetherBelow: 0.0014,
  oneStepBelow: 0.0012,
  terminateBelow: 0.006,
  blendedLevels: 4,
};

export const LEVEL_9: Effort = {
  ...EVERY_PLANE,
  longestStepMm: 1.5,
  subdivisions: 3,
  subdivideAbove: 0.03,
  shadeTwiceAbove: 0.002,
  shadeTogetherBelow: 0.001,
  oneStepBelow: 0.0007,
  terminateBelow: 0.005,
  blendedLevels: 2,
};

export const LEVEL_10: Effort = {
  ...EVERY_PLANE,
  stepVoxels: 0.5,
  longestStepMm: 1,
  subdivisions: 3,
  subdivideAbove: 0.03,
  shadeTwiceAbove: 1,
  shadeTogetherBelow: 0.001,
  oneStepBelow: 0.001,
  terminateBelow: 0.005,
  blendedLevels: 0,
};

export const LEVEL_11: Effort = {
  ...EVERY_PLANE,
  stepVoxels: 0.25,
  longestStepMm: 0.5,
  subdivisions: 5,
  subdivideAbove: 0.02,
  shadeTwiceAbove: 1,
  shadeTogetherBelow: 0.001,
  oneStepBelow: 0.0002,
  terminateBelow: 0.003,
  blendedLevels: 0,
};
