import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ChangePacer } from '../../client-sdk/queue/change-pacer.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'setTimeout'] }));
afterEach(() => vi.useRealTimers());

/** The times at which 25 moves of a mouse, 10 ms apart, are sent after frames that took so long. */
function sendTimes(...renderMs) {
  const [pacer, times, started] = [new ChangePacer(), [], performance.now()];
  for (const ms of renderMs) pacer.observe(ms);
  for (let move = 0; move < 25; move++) {
    pacer.pace(() => (pacer.sent(), times.push(performance.now() - started)));
    vi.advanceTimersByTime(move < 24 ? 10.1 : 1000);
  }
  return times;
}

test('while frames are quick, or after one slow one, every change goes at once', () => {
  expect(sendTimes(40, 40)).toHaveLength(25);
  expect(sendTimes(20, 900)).toHaveLength(25);
});

test('while frames are slow, the first change goes at once, and the last within a quarter of a frame', () => {
  const times = sendTimes(420, 420);
  expect(times).toHaveLength(4);
  expect(times[0]).toBe(0);
  expect(times[3]).toBeGreaterThan(24 * 10.1);
  expect(times[3]).toBeLessThan(24 * 10.1 + 105);
});
