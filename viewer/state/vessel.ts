import { batch, signal } from '@preact/signals';
import type { FindPathResult, Vector3 } from '../../client-sdk/index.js';
import { openPanelId } from './layout.js';
import { notify } from './notices.js';
import { perStudy, type Study } from './study.js';
import { runTask } from './task.js';

/** The vessel that was traced last, and the trace that is being begun. */
export class Vessel {
  /** The first of the two clicks. */
  readonly start = signal<Vector3 | undefined>();
  readonly traced = signal<FindPathResult | undefined>();
  /** The index of the path's point that is being looked at. */
  readonly place = signal(0);

  constructor(private readonly study: Study) {
    this.traced.subscribe(() => (this.place.value = 0));
  }

  /** Takes one end. With the second, it traces; if that fails, the first is kept for another try. */
  async addEnd(point: Vector3): Promise<void> {
    const start = this.start.peek();
    if (!start) return void (this.start.value = point);
    await runTask(
      'Tracing the vessel',
      'Could not trace the vessel',
      async (_, options) => {
        const traced = await this.study.view('3d').queue.getRenderEngineContext().findPath(start, point, options);
        if (this.study.signal.aborted || this.start.peek() !== start) return;
        if (!traced || traced.path.length < 2) {
          return notify({
            kind: 'info',
            title: 'No vessel joins the two points',
            details: ['Click another end, or press Escape to start again.'],
          });
        }
        batch(() => {
          this.start.value = undefined;
          this.study.history.change('Tracing a vessel', this.traced, traced);
          openPanelId.value = 'vessel';
        });
      },
      this.study.signal,
    );
  }

  remove(): void {
    this.study.history.change('Deleting the trace', this.traced, undefined);
  }

  /** Brings the slices to a point of the path. */
  goTo(place: number): void {
    this.place.value = place;
    this.study.planes.moveTo(this.traced.peek()!.path[place]!);
  }
}

export const vesselOf = perStudy((study) => new Vessel(study));
