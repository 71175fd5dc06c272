// How a live view fares on slow links.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, RenderQueue, RotateAdaptor, type LiveFrame, type ServerContext } from '../client-sdk/index.js';
import { createServer } from '../server/index.js';
import { LinkProxy, type LinkConditions } from './link-proxy.js';
import { median } from './median.js';

const LINKS: Record<string, LinkConditions> = {
  'no delay': {},
  '100 ms': { roundTripMs: 100 },
  '2 Mbit/s': { bitsPerSecond: 2e6 },
  '2 Mbit/s, 100 ms': { bitsPerSecond: 2e6, roundTripMs: 100 },
  '0.5 Mbit/s, 100 ms': { bitsPerSecond: 0.5e6, roundTripMs: 100 },
};
const INPUT_INTERVAL_MS = 8;
const WARM_UP_MS = 1500;
/** A whole turn takes this long. With `seconds` a multiple of it, every link is measured on the same views. */
const TURN_MS = 3000;

export interface LinkBenchOptions {
  /** The data folder and a path in it; the demo phantom by default. */
  data?: string;
  path?: string;
  /** The side of the picture in pixels. */
  size?: number;
  /** How long each link is measured. */
  seconds?: number;
  /** Higher makes frames coarser and more frequent, which is the harder case for a long round trip. */
  desiredFps?: number;
}

export interface LinkFigures {
  link: string;
  fps: number;
  /** From a change to the arrival of the frame that shows it: the median of the drag's two halves, and the worst. */
  lagMs: { firstHalf: number; secondHalf: number; worst: number };
  /** From the last change to the arrival of the final frame. */
  restMs: number;
  /** Medians of the interactive frames. */
  frameBytes: number;
  frameWidth: number;
}

async function measureDrag(server: ServerContext, options: LinkBenchOptions): Promise<Omit<LinkFigures, 'link'>> {
  const { path = 'demo:torso', size = 768, seconds = 6, desiredFps } = options;
  const queue = new RenderQueue();
  queue.setRenderParams({ renderImageSize: { width: size, height: size }, desiredFps });
  await queue.init(server, await server.loadVolume(path));
  await queue.renderFinal();

  const changedAt = new Map<string, number>();
  const arrivals: { at: number; lagMs: number; frame: LiveFrame }[] = [];
  const started = performance.now();
  const [from, to] = [started + WARM_UP_MS, started + WARM_UP_MS + seconds * 1000];
  queue.on('frame', (frame) => {
    const at = performance.now();
    if (at >= from && at < to) arrivals.push({ at, lagMs: at - changedAt.get(String(frame.params.transform))!, frame });
  });
  const rotate = new RotateAdaptor(queue);
  await rotate.mousePressed({ x: 0, y: 0 });
  let lastChange = { at: started, view: '' };
  while (performance.now() < to) {
    await sleep(INPUT_INTERVAL_MS);
    await rotate.mouseDragged({ x: ((performance.now() - started) / TURN_MS) * 2 * size, y: 0 });
    lastChange = { at: performance.now(), view: String(queue.getRenderParams().transform) };
    changedAt.set(lastChange.view, lastChange.at);
  }
  await new Promise<void>((resolve) =>
    queue.on(
      'frame',
      ({ stage, params }) => stage === 'final' && String(params.transform) === lastChange.view && resolve(),
    ),
  );

  const lags = (start: number, end: number): number[] =>
    arrivals.filter(({ at }) => at >= start && at < end).map(({ lagMs }) => lagMs);
  const middle = (from + to) / 2;
  return {
    fps: arrivals.length / seconds,
    lagMs: {
      firstHalf: median(lags(from, middle)),
      secondHalf: median(lags(middle, to)),
      worst: Math.max(...lags(from, to)),
    },
    restMs: performance.now() - lastChange.at,
    frameBytes: median(arrivals.map(({ frame }) => frame.data.length)),
    frameWidth: median(arrivals.map(({ frame }) => frame.width)),
  };
}

/** Turns a volume steadily through a `RenderQueue`, once over each kind of link. */
export async function benchLinks(options: LinkBenchOptions = {}): Promise<LinkFigures[]> {
  const daemon = createServer({ data: options.data, port: 0 });
  const proxy = new LinkProxy((await daemon.listen()).port);
  try {
    const url = await proxy.listen();
    const figures = [];
    for (const [link, conditions] of Object.entries(LINKS)) {
      proxy.conditions = conditions;
      const server = await connect(url, { token: daemon.token });
      figures.push({ link, ...(await measureDrag(server, options).finally(() => server.close())) });
    }
    return figures;
  } finally {
    await Promise.all([proxy.close(), daemon.close()]);
  }
}

export function printLinkFigures(figures: LinkFigures[]): void {
  const rows = figures.map(({ link, fps, lagMs, restMs, frameBytes, frameWidth }) => [
    link,
    {
      fps: +fps.toFixed(1),
      '% of no delay': Math.round((100 * fps) / figures[0]!.fps),
      'lag ms, 1st half': Math.round(lagMs.firstHalf),
      '2nd half': Math.round(lagMs.secondHalf),
      worst: Math.round(lagMs.worst),
      'final after ms': Math.round(restMs),
      'frame kB': +(frameBytes / 1000).toFixed(1),
      'frame px': frameWidth,
    },
  ]);
  console.table(Object.fromEntries(rows));
}
