import { VoxcastError } from '../../../shared/errors.js';
import { arcLengths, distance, resample } from '../../../shared/geometry/polyline.js';
import type { Vector3 } from '../../../shared/geometry/vector.js';
import type { FindPathParams, FindPathResult } from '../../../shared/protocol/methods/vessels.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Thread, Work } from '../../threads/task.js';
import type { Volume } from '../../volumes/volume.js';
import { Field, scanOf, type Scan } from '../lumen/field.js';
import { DEFAULT_MAX_RADIUS_MM } from '../lumen/lumen.js';
import { bandsFor, calibrate } from './calibration.js';
import { centerLine, MAX_GAP_MM } from './center-line.js';
import { SearchGrid } from './search-grid.js';
import { findRoute } from './search.js';
import { measureRadii } from './route-radii.js';
import { NodeCosts } from './node-costs.js';

/** How often a search that outgrows its budget starts again on a grid twice as coarse. */
const MAX_COARSENINGS = 2;
/** The share of the progress that searching takes. */
const SEARCHING = 0.7;

interface Request {
  ends: [Vector3, Vector3];
  params: FindPathParams;
}

interface TraceInput extends Request {
  scan: Scan;
  /** Whether what is much brighter than the lumen is something else. In MR and PET it is more of the same. */
  hasBone: boolean;
  /** One shared cell, for the share that is done. */
  done: Float32Array;
}

function trace(
  { scan, ends, params, hasBone }: TraceInput,
  thread: Thread,
  progress: (share: number) => void,
): FindPathResult | null {
  const { lumen, valueRange, maxRadius: maxRadiusMm = DEFAULT_MAX_RADIUS_MM, completionDistance = Infinity } = params;
  const contrast = valueRange ?? lumen;
  const calibration = calibrate(scan, contrast ? [contrast] : ['bright', 'dark'], ends, maxRadiusMm);
  if (!calibration) return null;
  const { field } = calibration;
  const [first, last] = calibration.ends;
  const level = Math.max(first.level, last.level);
  const background = Math.min(first.background, last.background);

  // A fine scan of a wide channel is not searched voxel by voxel.
  let grid = new SearchGrid(
    field,
    thread,
    Math.max(0.9 * field.voxelMm, Math.min(first.radiusMm / 4, last.radiusMm / 4, 1)),
  );
  const bands = bandsFor(calibration, hasBone && field.contrast === 'bright');
  for (let coarsenings = 0, band; (band = bands[0]);) {
    const nodeCosts = new NodeCosts(grid, band, level);
    const route = findRoute(nodeCosts, [first.center, last.center], (share) => progress(SEARCHING * Math.sqrt(share)));
    if (route === 'apart') {
      bands.shift();
    } else if (route === 'too-large') {
      if (++coarsenings > MAX_COARSENINGS) return null;
      grid = new SearchGrid(field, thread, 2 * grid.stepMm);
    } else if (arcLengths(route).at(-1)! < Math.max(Math.min(first.radiusMm, last.radiusMm), 2 * grid.stepMm)) {
      // Too short to have a course that a cross-section could go by.
      const path = resample([first.center, last.center], MAX_GAP_MM);
      const length = distance(first.center, last.center);
      const radii = path.map(() => (first.radiusMm + last.radiusMm) / 2);
      return length <= completionDistance ? { path, radii, length } : null;
    } else {
      const channel = { field, band, background, maxRadiusMm };
      const line = measureRadii(channel, route);
      if (!line) return null;
      const result = centerLine(channel, line, ends, (share) => progress(SEARCHING + (1 - SEARCHING) * share));
      return result.length <= completionDistance ? result : null;
    }
  }
  return null;
}

export const traceTask: Task<TraceInput, FindPathResult | null> = {
  name: 'trace-path',
  keepsThread: true,
  prepare: (input, thread) => () => {
    const field = new Field(input.scan, 'bright');
    const outside = input.ends.findIndex((point) => !field.contains(point));
    if (outside >= 0) {
      const fault = `The ${outside === 0 ? 'start' : 'end'} lies outside the volume`;
      throw new VoxcastError('invalid-argument', `${fault}. Give points in volume space, as fromPatient does.`);
    }
    return trace(input, thread, (share) => {
      thread.checkpoint();
      input.done[0] = Math.max(input.done[0]!, share);
    });
  },
};

export function findPath(
  pool: ThreadPool,
  volume: Volume,
  request: Request,
  work: Work,
): Promise<FindPathResult | null> {
  const done = new Float32Array(new SharedArrayBuffer(Float32Array.BYTES_PER_ELEMENT));
  const hasBone = !['MR', 'PT', 'NM'].includes(volume.params.modality);
  const report = work.report && ((share: number): void => work.report!(Math.max(share, done[0]!)));
  const input = { ...request, scan: scanOf(volume), hasBone, done };
  // What the search leaves behind grows with the volume.
  const { scratchAt, voxelsAt } = volume.storage.layout;
  return volume
    .use(() => pool.runOnce(traceTask, input, { ...work, report }))
    .finally(() => pool.reclaimMemory(scratchAt - voxelsAt));
}
