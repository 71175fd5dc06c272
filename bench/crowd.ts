// Many clients dragging on one study.
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { RenderQueue, RotateAdaptor } from '../client-sdk/index.js';
import { withDaemonProcess, type DaemonProcess } from './daemon-process.js';

/** A mouse as a browser reports it. */
const INPUT_INTERVAL_MS = 1000 / 60;
const WARM_UP_MS = 3000;
/** A whole turn takes this long. With `seconds` a multiple of it, every run covers the same views. */
const TURN_MS = 3000;

export interface CrowdOptions {
  /** The data folder and a path in it; the demo phantom by default. */
  data?: string;
  path?: string;
  clients?: number;
  /** The side of the picture in pixels. */
  size?: number;
  /** How long one client is measured, and then all. */
  seconds?: number;
}

export interface DragFigures {
  clients: number;
  /** Of all clients together. */
  fps: number;
  slowestFps: number;
  errors: number;
  residentBytes: number;
  healthz: { p99Ms: number; requests: number };
  /** Cores taken by the daemon, by its event loop within that, and by the clients, which run on the same machine. */
  cores: { daemon: number; eventLoop: number; clients: number };
}

interface Dragger {
  frames: number;
  errors: number;
  move(): void;
  close(): Promise<void>;
}

async function join(daemon: DaemonProcess, path: string, size: number, startTurns: number): Promise<Dragger> {
  const server = await daemon.connect();
  // With no balancing and no cap, every frame has the same quality and comes as soon as it can.
  const queue = new RenderQueue({ maxFps: 1000 });
  queue.setRenderParams({ renderImageSize: { width: size, height: size }, desiredFps: 0 });
  await queue.init(server, await server.loadVolume(path));
  await queue.renderFinal();
  const rotate = new RotateAdaptor(queue);
  await rotate.mousePressed({ x: 0, y: 0 });
  const started = performance.now();
  const dragger: Dragger = {
    frames: 0,
    errors: 0,
    move() {
      const turns = startTurns + (performance.now() - started) / TURN_MS;
      Promise.resolve(rotate.mouseDragged({ x: turns * 2 * size, y: 0 })).catch(() => dragger.errors++);
    },
    close: () => server.close(),
  };
  queue.on('frame', ({ stage }) => void (stage === 'interactive' && dragger.frames++));
  queue.on('error', () => dragger.errors++);
  queue.on('connection', () => dragger.errors++);
  return dragger;
}

async function measure(daemon: DaemonProcess, draggers: Dragger[], seconds: number): Promise<DragFigures> {
  const read = async (): Promise<{ at: number; frames: number[]; busy: number[] }> => {
    const names = ['process_cpu_seconds_total', 'voxcast_event_loop_busy_seconds_total'];
    const { user, system } = process.cpuUsage();
    const busy = [...(await Promise.all(names.map((name) => daemon.metric(name)))), (user + system) / 1e6];
    return { at: performance.now() / 1000, frames: draggers.map(({ frames }) => frames), busy };
  };
  // A lone client can take more frames than a mouse gives moves, and must not be held back by it.
  const intervalMs = draggers.length === 1 ? INPUT_INTERVAL_MS / 4 : INPUT_INTERVAL_MS;
  const mouse = setInterval(() => draggers.forEach((dragger) => dragger.move()), intervalMs);
  try {
    // In a thread of its own, so that its times are the daemon's and not those of the clients' event loop.
    const target = { url: `${daemon.httpUrl}/healthz`, workers: 1, connections: 4, connectionRate: 10 };
    const probing = autocannon({ ...target, duration: seconds + WARM_UP_MS / 1000, ignoreCoordinatedOmission: true });
    await sleep(WARM_UP_MS);
    const before = await read();
    await sleep(1000 * seconds);
    const after = await read();
    const residentBytes = await daemon.metric('process_resident_memory_bytes');
    const probes = await probing;
    const ratesOf = (key: 'frames' | 'busy'): number[] =>
      after[key].map((total, rank) => (total - before[key][rank]!) / (after.at - before.at));
    const [own, eventLoop, clients] = ratesOf('busy') as [number, number, number];
    return {
      clients: draggers.length,
      fps: ratesOf('frames').reduce((sum, fps) => sum + fps),
      slowestFps: Math.min(...ratesOf('frames')),
      errors: draggers.reduce((sum, { errors }) => sum + errors, probes.errors + probes.non2xx),
      residentBytes,
      healthz: { p99Ms: probes.latency.p99, requests: probes['2xx'] },
      cores: { daemon: own, eventLoop, clients },
    };
  } finally {
    clearInterval(mouse);
  }
}

/** The figures of one client alone, and then of all together. */
export function benchCrowd(options: CrowdOptions = {}): Promise<[one: DragFigures, all: DragFigures]> {
  const { data, path = 'demo:torso', clients = 32, size = 768, seconds = 12 } = options;
  return withDaemonProcess(data, async (daemon) => {
    const draggers = [await join(daemon, path, size, 0)];
    try {
      const one = await measure(daemon, draggers, seconds);
      while (draggers.length < clients) draggers.push(await join(daemon, path, size, draggers.length / clients));
      return [one, await measure(daemon, draggers, seconds)];
    } finally {
      await Promise.all(draggers.map((dragger) => dragger.close()));
    }
  });
}

export function printCrowdFigures([one, all]: [DragFigures, DragFigures]): void {
  const rowOf = ({ clients, fps, slowestFps, errors, residentBytes, healthz, cores }: DragFigures): object => ({
    fps: +fps.toFixed(1),
    '% of one': Math.round((100 * fps) / one.fps),
    'slowest, % of mean': Math.round((100 * slowestFps * clients) / fps),
    errors,
    'MB a further client': clients > 1 ? +((residentBytes - one.residentBytes) / (clients - 1) / 1e6).toFixed(1) : 0,
    '/healthz p99 ms (of)': `${healthz.p99Ms} (${healthz.requests})`,
    'cores: daemon, its loop, clients': Object.values(cores)
      .map((share) => share.toFixed(2))
      .join(', '),
  });
  console.table({ '1 client': rowOf(one), [`${all.clients} clients`]: rowOf(all) });
}
