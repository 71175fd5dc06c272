import { computed, signal } from '@preact/signals';
import type { Vector3 } from '../../client-sdk/index.js';
import { Box, FACES, type Edge, type Face, type Span } from '../geometry/box.js';
import { clamp, dot } from '../geometry/vector.js';
import type { Picture } from '../views/picture.js';
import { perStudy, type Study } from './study.js';

/** A box stays at least this many voxels thick. */
const THINNEST_VOXELS = 2;
const SAME_MM = 1e-6;

/** The box that the 3D view is cropped to. Its cut planes are the only record, so presets and movies move it too. */
class Crop {
  readonly isOn = computed(() => this.cutPlanes.value.some(({ enabled }) => enabled !== false));
  /** Before it is first moved it holds the whole volume, and lies along the planes. */
  readonly box = computed(() => {
    const { camera } = this.study.view('axial');
    const axes = [camera.getXVector(), camera.getYVector(), camera.getZVector()];
    return Box.keptBy(this.cutPlanes.value) ?? Box.around(this.study.grid.corners, axes);
  });
  /** As far as the box can grow. */
  readonly bounds = computed(() => Box.around(this.study.grid.corners, this.box.value.axes));
  /** The faces that are being dragged. */
  readonly held = signal<Face[]>([]);
  private readonly cutPlanes = computed(() => this.study.view('3d').params.value.cutPlanes);

  constructor(private readonly study: Study) {}

  /** Where a slice cuts the box; or, for one that misses it, what a slice through its middle would cut. */
  sectionIn({ plane }: Picture): { edges: Edge[]; isMissed: boolean } {
    const box = this.box.value;
    const edges = box.sectionBy(plane);
    if (edges.length > 0) return { edges, isMissed: false };
    return { edges: box.sectionBy({ ...plane, offsetMm: dot(box.center, plane.normal) }), isMissed: true };
  }

  /** Moves some faces of a box. Two that are opposite keep their distance. */
  move(box: Box, faces: Face[], shift: Vector3): void {
    const bounds = this.bounds.peek();
    const spans = box.spans.map(([low, high], axis): Span => {
      const [movesLow, movesHigh] = [0, 1].map((end) => faces.some((face) => face.axis === axis && face.end === end));
      const [[lowest, highest], direction] = [bounds.spans[axis]!, box.axes[axis]!];
      const slackMm = Math.max(high - low - THINNEST_VOXELS * this.study.grid.stepMm(direction), 0);
      const mm = clamp(dot(shift, direction), movesLow ? lowest - low : -slackMm, movesHigh ? highest - high : slackMm);
      return [movesLow ? low + mm : low, movesHigh ? high + mm : high];
    });
    const next = new Box(box.axes, spans);
    if (FACES.every((face) => Math.abs(next.placeOf(face) - bounds.placeOf(face)) < SAME_MM)) return this.reset();
    // Inside tissue there is no surface to light, and a lit cut face would be speckled.
    this.study.view('3d').set({ cutPlanes: next.cutPlanes, gradInsenSlab: 1 });
  }

  /** As a step that can be undone. */
  remove(): void {
    this.study.changeViews('Resetting the crop', () => this.reset());
  }

  private reset(): void {
    if (this.isOn.peek()) this.study.view('3d').set({ cutPlanes: [], gradInsenSlab: 0 });
  }
}

export const cropOf = perStudy((study) => new Crop(study));
