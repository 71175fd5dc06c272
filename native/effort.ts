// How hard the rays of a frame work; server/rendering/effort.ts says what the numbers mean.

export let stepVoxels: f32 = 0;
export let longestStepMm: f32 = 0;
export let faintShare: f32 = 0;
export let heavyShare: f32 = 0;
export let halvings: i32 = 0;
export let lightShare: f32 = 0;
export let stopShare: f32 = 0;
export let overshoot: f32 = 0;
export let mostDrift: f32 = 0;

export function setEffort(step: f32, longest: f32, faint: f32, heavy: f32, rounds: i32, light: f32, stop: f32, over: f32, drift: f32): void {
  stepVoxels = step;
  longestStepMm = longest;
  faintShare = faint;
  heavyShare = heavy;
  halvings = rounds;
  lightShare = light;
  stopShare = stop;
  overshoot = over;
  mostDrift = drift;
}
