import { signal } from '@preact/signals';
import type { Matrix44, Vector3 } from '../../client-sdk/index.js';
import { depthMm } from '../geometry/plane.js';
import { between, distance, dot, radiansBetween } from '../geometry/vector.js';
import type { VoxelGrid } from '../geometry/voxel-grid.js';
import type { View } from '../views/view.js';
import type { History } from './history.js';

export const POINTS_OF_KIND = { length: 2, angle: 3 };

export interface Measurement {
  id: number;
  kind: keyof typeof POINTS_OF_KIND;
  /** In volume space. The middle one of an angle is its corner. */
  points: Vector3[];
  /** Where it was drawn, and how the planes were turned then. */
  view: View;
  directions: Matrix44[];
  normal: Vector3;
}

/** Nothing while an angle lacks its second arm. */
export function readingOf({ kind, points: [first, second, third] }: Measurement): string | undefined {
  if (kind === 'length') return `${distance(first!, second!).toFixed(1)} mm`;
  if (!third || distance(second!, third) === 0) return undefined;
  return `${((radiansBetween(between(second!, first!), between(second!, third)) * 180) / Math.PI).toFixed(1)}°`;
}

export class Measurements {
  readonly all = signal<Measurement[]>([]);
  /** The one being drawn. Its last point follows the pointer. */
  readonly draft = signal<Measurement | undefined>();
  readonly selectedId = signal<number | undefined>();
  private lastId = 0;

  constructor(
    private readonly grid: VoxelGrid,
    private readonly history: History,
  ) {}

  newId(): number {
    return ++this.lastId;
  }

  add(measurement: Measurement): void {
    this.history.change('Measuring', this.all, [...this.all.peek(), measurement]);
    this.selectedId.value = measurement.id;
  }

  /** Replaces the one with its id, while a point is dragged. */
  move(measurement: Measurement): void {
    this.all.value = this.all.peek().map((other) => (other.id === measurement.id ? measurement : other));
  }

  /** Makes the moves of one drag a single step. */
  endMove(before: Measurement[]): void {
    this.history.change('Moving a measurement', this.all, this.all.peek(), before);
  }

  remove(id: number | undefined): void {
    const others = this.all.peek().filter((measurement) => measurement.id !== id);
    if (others.length < this.all.peek().length) this.history.change('Deleting a measurement', this.all, others);
  }

  removeAll(): void {
    this.history.change('Deleting all measurements', this.all, []);
  }

  /** Whether it lies in the slice or slab that a view shows. Seen at a slant, it would look shorter than it reads. */
  isShownIn(view: View, { normal, points }: Measurement): boolean {
    const plane = view.picture.value?.plane;
    if (!plane || !view.isSlice || Math.abs(dot(plane.normal, normal)) < 1 - 1e-5) return false;
    const reachMm = Math.max(plane.thicknessMm, this.grid.stepMm(plane.normal)) / 2;
    return points.every((point) => Math.abs(depthMm(plane, point)) <= reachMm);
  }
}
