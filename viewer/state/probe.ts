import { effect, signal, type ReadonlySignal } from '@preact/signals';
import type { RenderType, Vector3, VolumeDataContext, VolumeParams } from '../../client-sdk/index.js';
import { moved } from '../geometry/vector.js';
import type { View } from '../views/view.js';
import { fusionOf } from './fusion.js';
import { activeView } from './layout.js';
import { perStudy, type Study } from './study.js';

const MOST_SAMPLES = 1024;

/** The value under the pointer, or without a pointer the one under the crosshair. */
export interface Reading {
  view: View;
  point: Vector3;
  value: number;
  /** In a slab: which of its values this is. */
  summary?: string;
  /** The same of a fused overlay. */
  overlay?: { value: number; params: VolumeParams };
}

const SUMMARIES: Partial<Record<RenderType, [name: string, of: (values: number[]) => number]>> = {
  'thin-mip': ['max', (values) => Math.max(...values)],
  'thin-faded-mip': ['max', (values) => Math.max(...values)],
  'thin-minip': ['min', (values) => Math.min(...values)],
  'thin-average': ['mean', (values) => values.reduce((sum, value) => sum + value) / values.length],
};

async function read(study: Study, view: View, point: Vector3): Promise<Reading | undefined> {
  const { grid, phases } = study;
  const { plane, params } = view.picture.peek()!;
  const count = Math.min(Math.ceil((2 * plane.thicknessMm) / grid.stepMm(plane.normal)), MOST_SAMPLES) || 1;
  const points = Array.from({ length: count }, (_, at) =>
    moved(point, plane.normal, ((at + 0.5) / count - 0.5) * plane.thicknessMm),
  );
  const [summary, summarize] = SUMMARIES[params.renderType] ?? [];
  const valueIn = async (volume: VolumeDataContext, at: Vector3[]): Promise<number | undefined> => {
    const values = (await volume.getValuesAt(at)).filter((value) => value !== null);
    return values.length > 0 ? (summarize?.(values) ?? values[0]) : undefined;
  };
  const fusion = fusionOf(study);
  const fused = fusion.fused.peek();
  const [value, over] = await Promise.all([
    valueIn(phases[view.frame.peek()!.phase]!, points),
    fused &&
      valueIn(
        fused.volume,
        points.map((each) => fusion.pointOver(fused, each)),
      ),
  ]);
  const overlay = fused && over !== undefined ? { value: over, params: fused.volume.params } : undefined;
  return value === undefined ? undefined : { view, point, value, summary, overlay };
}

function target({ planes }: Study): [View, Vector3] | undefined {
  const view =
    planes.views.find(({ pointer }) => pointer.value) ?? planes.views.find(({ id }) => id === activeView.value);
  const [picture, pointer] = [view?.picture.value, view?.pointer.value];
  return picture && [view!, pointer ? picture.pointAt(pointer) : planes.crosshair.value];
}

/** One question is on its way at a time; the newest of those that come meanwhile is asked next. */
export const probeOf = perStudy((study): ReadonlySignal<Reading | undefined> => {
  const reading = signal<Reading | undefined>();
  let wanted: ReturnType<typeof target>;
  let isAsking = false;
  const ask = async (): Promise<void> => {
    isAsking = true;
    for (let asked; asked !== wanted;) {
      asked = wanted;
      // A lost connection is told elsewhere.
      const answer = await (asked && read(study, ...asked).catch(() => undefined));
      reading.value = wanted && answer;
    }
    isAsking = false;
  };
  const stop = effect(() => {
    wanted = target(study);
    if (!wanted) reading.value = undefined;
    else if (!isAsking) void ask();
  });
  study.signal.addEventListener('abort', stop);
  return reading;
});
