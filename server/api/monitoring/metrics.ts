import { performance } from 'node:perf_hooks';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { METHODS } from '../../../shared/protocol/table.js';

const SECONDS = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

/** What `/metrics` shows. No label takes its value from a client's text. */
export class Metrics {
  readonly registry = new Registry();
  private readonly calls = this.counter('voxcast_calls_total', 'Calls answered', 'method', 'code');
  private readonly callSeconds = this.histogram('voxcast_call_seconds', 'From request to reply', 'method');
  private readonly frameSeconds = this.histogram('voxcast_frame_seconds', 'Drawing and encoding a frame', 'stage');
  readonly stateWrites = this.histogram('voxcast_state_write_seconds', 'Keeping an edit or a resource');
  readonly requests = this.counter('voxcast_http_requests_total', 'HTTP requests answered', 'route', 'status');
  readonly refusals = this.counter('voxcast_refusals_total', 'WebSockets refused', 'code');
  readonly disconnects = this.counter('voxcast_disconnects_total', 'Connections ended', 'cause');

  constructor() {
    this.watch('process_resident_memory_bytes', 'Resident memory', () => process.memoryUsage.rss());
    this.watch('process_cpu_seconds_total', 'Processor time of all threads', () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
    this.watch('voxcast_event_loop_busy_seconds_total', 'Time in which the event loop was not idle', () => {
      return performance.eventLoopUtilization().active / 1000;
    });
  }

  countCall(name: string, code: string, ms: number): void {
    const method = Object.hasOwn(METHODS, name) ? name : 'unknown';
    this.calls.inc({ method, code });
    this.callSeconds.observe({ method }, ms / 1000);
  }

  /** Counts a result or a streamed event, if it is a frame. */
  countFrame(frame: unknown): void {
    const { stage, renderMs, encodeMs = 0 } = (frame ?? {}) as { stage?: string; renderMs?: number; encodeMs?: number };
    if (stage && renderMs !== undefined) this.frameSeconds.observe({ stage }, (renderMs + encodeMs) / 1000);
  }

  /** A figure that is read at each scrape. By Prometheus's convention, one whose name ends in `_total` only rises. */
  watch(name: string, help: string, read: () => number): void {
    const collect = (): void => {
      metric.reset();
      metric.inc(read());
    };
    const config = { name, help, registers: [this.registry], collect };
    const metric: Counter | Gauge = name.endsWith('_total') ? new Counter(config) : new Gauge(config);
  }

  private counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label> {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  private histogram<Label extends string>(name: string, help: string, ...labelNames: Label[]): Histogram<Label> {
    return new Histogram({ name, help, labelNames, buckets: SECONDS, registers: [this.registry] });
  }
}
