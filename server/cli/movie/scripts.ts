import { readFile, stat } from 'node:fs/promises';
import {
  createFlyThrough,
  createTurntable,
  fitView,
  Matrix44,
  Movie,
  MovieMakerKeyFrame,
  readMovieFromJson,
  VoxcastError,
  type Vector3,
} from '../../../client-sdk/index.js';
import { length, scale } from '../../../shared/geometry/vector.js';
import type { Scene } from '../scene.js';
import { withProgress } from '../terminal.js';
import { wallLook } from './wall-look.js';

/** Hours of flight take less. */
const MAX_FILE_BYTES = 1 << 26;
const FITTED_SIDES = 36;
/** A heartbeat, or a few contrast phases that are each seen long enough. */
const [SECONDS_PER_PHASE, MOST_CINE_SECONDS] = [0.5, 2];

export async function readMovieFile(path: string): Promise<Movie> {
  const unreadable = (): never => {
    throw new VoxcastError('not-found', `${JSON.stringify(path)} is not a file that can be read. Check the path.`);
  };
  const { size } = await stat(path).catch(unreadable);
  if (size > MAX_FILE_BYTES) {
    throw new VoxcastError('limit-exceeded', `A movie file has at most ${MAX_FILE_BYTES} bytes, and this has ${size}.`);
  }
  return readMovieFromJson(await readFile(path).catch(unreadable));
}

/** A camera that was fitted to one side is widened to hold them all. One from a preset file stays as it is. */
export async function turntable({ engine, volumes }: Scene, seconds?: number): Promise<Movie> {
  const params = await engine.getRenderParams();
  const camera = new Matrix44(params.transform);
  const fits = Array.from({ length: FITTED_SIDES }, (_, side) => {
    const view = Matrix44.createRotateMatrix((2 * Math.PI * side) / FITTED_SIDES, camera.getYVector()).mul(camera);
    return fitView(volumes[0]!.params, { ...params, view });
  });
  const isFitted =
    camera.equals(new Matrix44(fits[0]!.transform), 1e-6) && Math.abs(fits[0]!.zoom - params.zoom) < 1e-6;
  if (!isFitted) return createTurntable(params, { seconds });
  const distanceMm = Math.max(...fits.map(({ transform }) => length(new Matrix44(transform).getOffsetVector())));
  const transform = camera.setOffsetVector(scale(camera.getZVector(), -distanceMm));
  return createTurntable({ ...params, transform, zoom: Math.min(...fits.map(({ zoom }) => zoom)) }, { seconds });
}

export async function cine({ engine, volumes }: Scene, seconds?: number): Promise<Movie> {
  const phases = volumes.length;
  if (phases < 2) throw new VoxcastError('invalid-argument', '--cine needs a 4D series, and this has one phase.');
  const duration = seconds ?? Math.max(Math.min(phases * SECONDS_PER_PHASE, MOST_CINE_SECONDS), phases / 25);
  const first = new MovieMakerKeyFrame(await engine.getRenderParams(), duration, 'linear', 0);
  return new Movie([first, new MovieMakerKeyFrame({}, 0, 'step', phases)], { loop: true });
}

/** The ends are patient positions. */
export async function flyThrough(
  { engine, volumes: [volume] }: Scene,
  [from, to]: [Vector3, Vector3],
  { seconds, signal, keepsLook }: { seconds?: number; signal: AbortSignal; keepsLook: boolean },
): Promise<Movie> {
  const traced = await withProgress('Tracing', (onProgress) =>
    engine.findPath(volume!.fromPatient(from), volume!.fromPatient(to), { onProgress, signal }),
  );
  if (!traced) {
    throw new VoxcastError(
      'not-found',
      'No airway or vessel joins --from and --to. Give two patient positions within one.',
    );
  }
  const look = { ...(await engine.getRenderParams()), ...(!keepsLook && (await wallLook(volume!, traced))) };
  return createFlyThrough(traced.path, look, { seconds });
}
