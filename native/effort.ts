// How hard the rays of a frame work; server/rendering/effort.ts says what the numbers mean.

export let stepVoxels: f32 = 0;
export let longestStepMm: f32 = 0;
export let faintShare: f32 = 0;
export let heavyShare: f32 = 0;
export let mostSplits: i32 = 0;
export let lightShare: f32 = 0;
export let stopShare: f32 = 0;
export let overshootPerRise: f32 = 0;

export function setEffort(step: f32, longest: f32, faint: f32, heavy: f32, splits: i32, light: f32, stop: f32, overshoot: f32): void {
  stepVoxels = step;
  longestStepMm = longest;
  faintShare = faint;
  heavyShare = heavy;
  mostSplits = splits;
  lightShare = light;
  stopShare = stop;
  overshootPerRise = overshoot;
}
