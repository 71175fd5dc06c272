// A leg is the next few ranks at which all packets of a wave take a sample.
import { lesser, nearestInt } from '../lanes';
import { faintShare } from '../rays/effort';
import { blendsSquares, stepsPerRank } from '../rays/planes';
import { after, reserve } from '../scratch';
import { isRun, Run } from './runs';

export const MAX_STOPS = 24;

export let stopCount = 0;
/** A bit for each stop that the rays leap to: nothing shows on the way there. */
export let leaps = 0;
export let isOnPlanes = false;
/** The functions that its labels may have. */
export let legSet = 0;

/** The ranks, as floats. */
export let stopsAt: usize = 0;
let nextRun = changetype<Run>(0);
let endRun = changetype<Run>(0);
/** Of the run that is under way. */
let endRank: f32 = 0;
let ranksPerStep: f32 = 0;
let stopsPerRank: f32 = 0;
let stepsLeft = 0;
let runSet = 0;

export function prepareLegs(): void {
  stopsAt = reserve(MAX_STOPS * 4);
}

export function beginLegs(first: Run, end: Run): void {
  nextRun = first;
  endRun = end;
  stepsLeft = 0;
}

@inline
function rankReached(): f32 {
  const rank = endRank - <f32>stepsLeft * ranksPerStep;
  return nearest<f32>(rank * stopsPerRank) / stopsPerRank;
}

@inline
function addStop(rank: f32): void {
  store<f32>(stopsAt + (<usize>stopCount << 2), rank);
  stopCount++;
  isOnPlanes = <bool>(<i32>isOnPlanes & <i32>(nearest<f32>(rank) === rank));
}

function beginRun(run: Run, exposure: f32): void {
  if (stopCount === 0 || run.firstRank !== endRank) {
    leaps |= 1 << stopCount;
    addStop(run.firstRank);
  }
  // Where nothing can add much to a pixel, fewer steps do.
  const ranks = run.ranks, enough = floor<f32>(sqrt<f32>(run.bound * ranks * exposure)) + 1;
  stepsLeft = nearestInt(lesser(enough, ceil<f32>(ranks * stepsPerRank - 0.001)));
  ranksPerStep = ranks / <f32>stepsLeft;
  stopsPerRank = ranksPerStep >= 1 ? 1 : stepsPerRank;
  endRank = run.firstRank + ranks;
  runSet = run.set;
  nextRun = after(run);
}

/**
 * Plans about `wanted` stops, and is false if nothing more may show. `light` is the most that a rank can take of
 * a pixel for each unit of extinction.
 */
export function planLeg(wanted: i32, light: f32): bool {
  stopCount = leaps = legSet = 0;
  isOnPlanes = blendsSquares;
  if (stepsLeft > 0) addStop(rankReached());
  while (stopCount < wanted && (stepsLeft > 0 || isRun(nextRun, endRun))) {
    if (stepsLeft === 0) beginRun(nextRun, light / faintShare);
    legSet |= runSet;
    do {
      stepsLeft--;
      addStop(rankReached());
    } while (stepsLeft > 0 && stopCount < MAX_STOPS);
  }
  return stopCount > 0;
}
