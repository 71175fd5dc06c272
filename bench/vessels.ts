// What a vessel trace and its curved views cost.
import { connect, getCurvedMPRPlanes, type Vector3 } from '../client-sdk/index.js';
import { createServer } from '../server/index.js';
import { median } from './median.js';

const ROUNDS = 5;

/** Two patient positions in a scan. */
export interface TraceCase {
  data?: string;
  path: string;
  start: Vector3;
  end: Vector3;
}

/** From the aorta to the right iliac artery. */
const DEMO: TraceCase = { path: 'demo:torso', start: [26, 24, 10], end: [-24, 8, -168] };

async function timed(action: () => Promise<unknown>): Promise<number> {
  const times = [];
  while (times.length < ROUNDS) {
    const started = performance.now();
    await action();
    times.push(performance.now() - started);
  }
  return median(times);
}

/** The first trace is that of a new daemon. The other times are medians; frames are 1024 × 1024, uncompressed. */
export async function benchVessels({ data, path, start, end } = DEMO): Promise<Record<string, number>> {
  const daemon = createServer({ data });
  try {
    const server = await connect(daemon.openChannel());
    const volume = await server.loadVolume(path);
    const engine = await server.createRenderEngine();
    await engine.setVolumeData(volume);
    const ends = [volume.fromPatient(start), volume.fromPatient(end)] as const;
    const started = performance.now();
    const vessel = await engine.findPath(...ends);
    const firstTraceMs = performance.now() - started;
    if (!vessel) throw new Error('No vessel joins the two points.');
    const traceMs = await timed(() => engine.findPath(...ends));

    await engine.setCurvedMPRPath(getCurvedMPRPlanes(vessel.path));
    await engine.setRenderParams({ renderImageSize: { width: 1024, height: 1024 } });
    const curvedSliceMs = await timed(() => engine.render());
    await engine.setRenderParams({ renderType: 'thin-mip', slabThickness: 10 });
    const curvedSlabMs = await timed(() => engine.render());
    return { lengthMm: vessel.length, firstTraceMs, traceMs, curvedSliceMs, curvedSlabMs };
  } finally {
    await daemon.close();
  }
}
