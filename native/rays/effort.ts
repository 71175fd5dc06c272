// How hard the rays of a frame work; server/rendering/scene/effort.ts says what the numbers mean.

export let stepVoxels: f32 = 0;
export let longestStepMm: f32 = 0;
export let faintShare: f32 = 0;
export let heavyShare: f32 = 0;
export let halvings: i32 = 0;
export let lightShare: f32 = 0;
export let twinShare: f32 = 0;
export let stopShare: f32 = 0;
export let latticeVoxels: f32 = 0;
export let blendedLevels = 0;
export let isPlain = false;

export function setSteps(voxels: f32, longestMm: f32, plain: bool, rounds: i32): void {
  stepVoxels = voxels;
  longestStepMm = longestMm;
  isPlain = plain;
  halvings = rounds;
}

export function setShares(faint: f32, heavy: f32, light: f32, twin: f32, stop: f32): void {
  faintShare = faint;
  heavyShare = heavy;
  lightShare = light;
  twinShare = twin;
  stopShare = stop;
}

export function setLattice(voxels: f32, levels: i32): void {
  latticeVoxels = voxels;
  blendedLevels = levels;
}
