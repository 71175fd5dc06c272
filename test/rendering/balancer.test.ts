import { describe, expect, test } from 'vitest';
import { Balancer } from '../../server/rendering/engine/balancer.js';

const PARAMS = { renderType: 'parallel', desiredFps: 20, minQualityBias: 768 };
const BUDGET_MS = 1000 / PARAMS.desiredFps;

/** Simulated frames, whose time is a fixed part and a part that goes with the number of rays. */
function play(balancer, { fullMs, fixedMs = 0, noise = 0, params = PARAMS, frames = 100, seed = 1 }) {
  return Array.from({ length: frames }, () => {
    seed = (seed * 48271) % 2147483647;
    const coarseness = balancer.coarsenessFor(params);
    const meanMs = fixedMs + fullMs / coarseness ** 2;
    balancer.observe(params, coarseness, meanMs * (1 + noise * ((2 * seed) / 2147483647 - 1)));
    return { coarseness, meanMs };
  });
}

const levelsOf = (frames) =>
  frames.map(({ coarseness }) => coarseness).filter((level, at, all) => level !== all[at - 1]);
const SCENES = [5, 30, 45, 70, 100, 150, 200, 260, 400, 800, 1500];

describe.each([0, 5, 15])('with %i ms of fixed cost', (fixedMs) => {
  test('it settles within five frames, in time and no coarser than needed', () => {
    for (const fullMs of SCENES) {
      const settled = play(new Balancer(), { fullMs, fixedMs }).slice(5);
      expect(levelsOf(settled), `${fullMs} ms`).toHaveLength(1);
      expect(settled[0].meanMs).toBeLessThanOrEqual(BUDGET_MS);
      if (settled[0].coarseness > 1) expect(settled[0].meanMs).toBeGreaterThanOrEqual(BUDGET_MS / 2);
    }
  });

  test('it follows a change of scene within five frames', () => {
    for (const before of SCENES) {
      for (const fullMs of SCENES) {
        const balancer = new Balancer();
        play(balancer, { fullMs: before, fixedMs });
        expect(levelsOf(play(balancer, { fullMs, fixedMs }).slice(5)), `${before} to ${fullMs} ms`).toHaveLength(1);
      }
    }
  });

  test('noisy times do not make it go back and forth', () => {
    for (const fullMs of SCENES) {
      for (const seed of [1, 77, 4242]) {
        const frames = play(new Balancer(), { fullMs, fixedMs, noise: 0.2, seed, frames: 300 });
        // A scene near the edge of the band may be moved to its middle, once.
        expect(levelsOf(frames.slice(5)).length, `${fullMs} ms`).toBeLessThanOrEqual(2);
      }
    }
  });
});

test.each([2, 5, 50])('one frame that takes %i times as long changes nothing', (factor) => {
  for (const fullMs of [10, 400]) {
    for (const frames of [5, 6, 7, 20]) {
      const balancer = new Balancer();
      const { coarseness, meanMs } = play(balancer, { fullMs, frames }).at(-1);
      balancer.observe(PARAMS, coarseness, meanMs * factor);
      expect(levelsOf(play(balancer, { fullMs }))).toEqual([coarseness]);
    }
  }
});

test('minQualityBias bounds the coarseness, and quality comes back when there is room', () => {
  const balancer = new Balancer();
  const params = { ...PARAMS, minQualityBias: 256 };
  expect(play(balancer, { fullMs: 1e5, params }).at(-1).coarseness).toBe(3);
  expect(play(balancer, { fullMs: 1e5 }).at(-1).coarseness).toBe(9);
  expect(play(balancer, { fullMs: 5, frames: 6 }).at(-1).coarseness).toBe(1);
});

test('a desiredFps of 0 gives one fixed quality, and slices are always whole', () => {
  for (const fullMs of [1, 1e4]) {
    expect(levelsOf(play(new Balancer(), { fullMs, params: { ...PARAMS, desiredFps: 0 } }))).toEqual([2]);
    expect(levelsOf(play(new Balancer(), { fullMs, params: { ...PARAMS, renderType: 'mpr' } }))).toEqual([1]);
  }
});
