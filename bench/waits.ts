// How long one client's interactive frames take beside each kind of heavy work by another.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { RenderParamsUpdate, ServerContext, Vector3, VolumeDataContext } from '../client-sdk/index.js';
import { withDaemonProcess } from './daemon-process.js';
import { median } from './median.js';

/** Work that would take longer is cancelled. */
const LONGEST_MS = 2000;
/** Memory is collected shortly after it is released, which is part of what the work costs others. */
const AFTERMATH_MS = 300;
const NOISE: Vector3 = [512, 512, 64];

type Measure = <Result>(name: string, work: (signal: AbortSignal) => Promise<Result>) => Promise<Result | undefined>;

function noise(): Int16Array {
  const samples = new Int16Array(NOISE[0] * NOISE[1] * NOISE[2]);
  for (let at = 0, state = 1; at < samples.length; at++) {
    state = Math.imul(state, 1_664_525) + 1_013_904_223;
    samples[at] = (state >>> 21) - 1024;
  }
  return samples;
}

async function onNoise(server: ServerContext, measure: Measure): Promise<void> {
  const samples = noise();
  const grid = { dimension: NOISE, spacing: [1, 1, 1] as Vector3, modality: 'CT' };
  const volume = (await measure('upload a volume', () => server.createVolume(samples, grid)))!;
  const labels = await server.createSegmentation(volume);
  const region = { seeds: [[0, 0, 0] as Vector3], min: 0, connectivity: 26 as const };
  await measure('grow a region in noise', () => labels.growRegion({ ...region, label: 1 }));
  await measure('two floods at once', (signal) =>
    Promise.all([1, 2].map(() => volume.filter({ type: 'connectivity', ...region }, { signal }))),
  );
  await measure('export labels of noise', (signal) => labels.export('nrrd', { signal }));
  await measure('undo and redo', async () => (await labels.undo()) && labels.redo());
  await measure('surface of noise', (signal) => volume.extractSurface({ threshold: 900, signal }));
}

async function onScan(server: ServerContext, volume: VolumeDataContext, measure: Measure): Promise<void> {
  const labels = (await measure('create labels', () => server.createSegmentation(volume)))!;
  await measure('remove the table', (signal) => labels.removeTable({ signal }));
  await measure('threshold and dilate', async (signal) => {
    await labels.threshold({ min: 200, label: 1, signal });
    await labels.dilate({ label: 1, radiusMm: 20, signal });
  });
  await measure('wide Gaussian', (signal) => volume.filter({ type: 'gaussian', sigmaMm: 12 }, { signal }));
  await measure('diffusion', (signal) => volume.filter({ type: 'diffusion', threshold: 50 }, { signal }));
  const points = Array.from({ length: 100_000 }, (_, at): Vector3 => [at % 100, at / 1000, 0.5]);
  await measure('probe 100,000 points', () => volume.getValuesAt(points));

  const list = (await measure('extract a surface', () => volume.extractSurface({ threshold: 300 })))!;
  const upload = await server.uploadFiles([{ name: 'bone.stl', data: await list.export({ format: 'stl' }) }]);
  await measure('read two STL files', (signal) =>
    Promise.all([1, 2].map(() => server.loadVertexCallList(`${upload.path}/bone.stl`, { signal }))),
  );

  const engine = await server.createRenderEngine();
  await engine.setVolumeData(volume);
  await measure('trace twice at once', (signal) =>
    Promise.all([1, 2].map(() => engine.findPath([0, 0, -60], [10, 10, 60], { valueRange: [-200, 300], signal }))),
  );
  const draw = async (name: string, preset: string, side: number, params: RenderParamsUpdate): Promise<void> => {
    const renderImageSize = { width: side, height: side };
    await engine.setRenderParams({ ...(await server.loadPreset(preset)), renderImageSize, ...params });
    await measure(name, (signal) => engine.render({ compression: 'jpeg', signal }));
  };
  await engine.setRenderParams({}, { lists: [list] });
  await draw('surface in a 64² frame', 'ct-bone', 64, {});
  await engine.setRenderParams({}, { lists: [] });
  await draw('4096², occlusion', 'ct-soft-tissue', 4096, { quality: 'best', ambientOcclusion: 1 });
  await draw('1024², shadows, cubic', 'ct-lung', 1024, { shadows: 1, interpolation: 'cubic' });
}

/** For each kind of work: its seconds, and the count, the median and the longest time of the frames beside it. */
export function benchWaits(data?: string, path = 'demo:torso'): Promise<Record<string, Record<string, number>>> {
  return withDaemonProcess(data, async (daemon) => {
    const worker = await daemon.connect();
    const workerData = { url: daemon.url, token: daemon.token };
    const watcher = new Worker(new URL('watcher.js', import.meta.url), { workerData });
    const takeTimes = async (): Promise<number[]> => {
      watcher.postMessage(null);
      return (await once(watcher, 'message'))[0] as number[];
    };
    const figures: Record<string, Record<string, number>> = {};

    const measure: Measure = async (name, work) => {
      await takeTimes();
      const [started, signal] = [performance.now(), AbortSignal.timeout(LONGEST_MS)];
      const outcome = await work(signal).catch((error: Error) => (signal.aborted ? undefined : Promise.reject(error)));
      const seconds = +((performance.now() - started) / 1000).toFixed(1);
      await sleep(AFTERMATH_MS);
      const times = await takeTimes();
      const [typical, longest] = [Math.round(median(times)), Math.round(Math.max(...times))];
      figures[name] = { seconds, frames: times.length, 'median ms': typical, 'longest ms': longest };
      return outcome;
    };

    try {
      await measure('nothing, while the daemon warms up', () => sleep(2500));
      await measure('nothing', () => sleep(1000));
      await onScan(worker, (await measure('load the scan', () => worker.loadVolume(path)))!, measure);
      await onNoise(worker, measure);
      return figures;
    } finally {
      await Promise.all([watcher.terminate(), worker.close()]);
    }
  });
}
