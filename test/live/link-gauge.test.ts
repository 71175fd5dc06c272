import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LinkGauge } from '../../server/api/streaming/link-gauge.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

/** A gauge that has seen one packet of 10 kB take `transferMs`, on a round trip of 100 ms. */
function gaugeAfter(transferMs) {
  const gauge = new LinkGauge();
  const packet = gauge.send(gauge, 10_000);
  vi.advanceTimersByTime(100 + transferMs);
  gauge.acknowledge(packet, transferMs);
  return gauge;
}

test('a long round trip is no slow link: frames may follow each other until one is overdue', () => {
  const gauge = gaugeAfter(1);
  for (let frame = 0; frame < 10; frame++, vi.advanceTimersByTime(16)) gauge.send(gauge, 10_000);
  expect([gauge.isBlocked, gauge.backlogMs]).toEqual([false, 0]);
  vi.advanceTimersByTime(50);
  expect(gauge.isBlocked).toBe(true);
});

test('the queues of one connection share its link', () => {
  const gauge = gaugeAfter(40);
  for (const queue of [gauge, {}, {}]) gauge.send(queue, 10_000);
  expect([gauge.senders, gauge.backlogMs]).toEqual([3, expect.closeTo(120)]);
});

test('a full link is measured by the spacing of its packets, where each seems to arrive at once', () => {
  const gauge = gaugeAfter(0);
  const packets = Array.from({ length: 8 }, () => gauge.send(gauge, 900));
  vi.advanceTimersByTime(100);
  for (const packet of packets) {
    vi.advanceTimersByTime(30);
    gauge.acknowledge(packet, 0);
  }
  expect(gauge.transferMs(900)).toBeCloseTo(30);
});
