import { getCropBoxPlanes, Matrix44, type CutPlane, type Vector3 } from '../../client-sdk/index.js';
import type { Plane } from './plane.js';
import { between, cross, dot, moved } from './vector.js';

export type Axis = 0 | 1 | 2;
export type Span = [low: number, high: number];

export interface Face {
  axis: Axis;
  /** 0 at the low end of the axis, 1 at the high end. */
  end: 0 | 1;
}

/** A side of the polygon in which a plane cuts a box. */
export interface Edge {
  face: Face;
  from: Vector3;
  to: Vector3;
}

export const AXES: Axis[] = [0, 1, 2];
export const FACES = AXES.flatMap((axis) => ([0, 1] as const).map((end): Face => ({ axis, end })));

const ORIGIN: Vector3 = [0, 0, 0];
const TOLERANCE = 1e-6;

/** A box in volume space: three unit axes at right angles, and the millimetres that it spans along each. */
export class Box {
  constructor(
    readonly axes: Vector3[],
    readonly spans: Span[],
  ) {}

  static around(points: Vector3[], axes: Vector3[]): Box {
    const heights = axes.map((axis) => points.map((point) => dot(point, axis)));
    return new Box(
      axes,
      heights.map((mm) => [Math.min(...mm), Math.max(...mm)]),
    );
  }

  /** Nothing unless the planes are those of a box, in the order of `cutPlanes`. */
  static keptBy(cutPlanes: CutPlane[]): Box | undefined {
    if (cutPlanes.length !== FACES.length || cutPlanes.some(({ enabled }) => enabled === false)) return undefined;
    const faces = cutPlanes.map(({ plane: [a, b, c, d] }) => {
      const scale = 1 / Math.hypot(a, b, c);
      return { normal: moved(ORIGIN, [a, b, c], scale), mm: d * scale };
    });
    const axes = AXES.map((axis) => faces[2 * axis]!.normal);
    const isSquare = axes.every(
      (axis, at) =>
        dot(axis, faces[2 * at + 1]!.normal) < TOLERANCE - 1 && Math.abs(dot(axis, axes[(at + 1) % 3]!)) < TOLERANCE,
    );
    const spans = AXES.map((axis): Span => [-faces[2 * axis]!.mm, faces[2 * axis + 1]!.mm]);
    return isSquare ? new Box(axes, spans) : undefined;
  }

  get cutPlanes(): CutPlane[] {
    const [low, high] = [0, 1].map((end) => this.spans.map((span) => span[end]) as Vector3);
    return getCropBoxPlanes(low!, high!, new Matrix44(this.axes[0]!, this.axes[1]!, this.axes[2]!, ORIGIN));
  }

  get center(): Vector3 {
    return this.pointAt(this.spans.map(([low, high]) => (low + high) / 2));
  }

  /** The twelve edges, each as its two ends. */
  get outline(): Vector3[][] {
    const corner = (bits: number): Vector3 => this.pointAt(this.spans.map((span, axis) => span[(bits >> axis) & 1]!));
    return Array.from({ length: 8 }, (_, bits) => bits).flatMap((bits) =>
      AXES.filter((axis) => !((bits >> axis) & 1)).map((axis) => [corner(bits), corner(bits | (1 << axis))]),
    );
  }

  placeOf({ axis, end }: Face): number {
    return this.spans[axis]![end];
  }

  /** How far a point is on the inner side of a face. */
  depthMm(face: Face, point: Vector3): number {
    return (dot(point, this.axes[face.axis]!) - this.placeOf(face)) * (face.end ? -1 : 1);
  }

  /** In order round the polygon. There are none where the plane misses the box. */
  sectionBy({ normal, offsetMm }: Pick<Plane, 'normal' | 'offsetMm'>): Edge[] {
    const middle = moved(this.center, normal, offsetMm - dot(this.center, normal));
    const across = cross(normal, this.axes.toSorted((a, b) => Math.abs(dot(a, normal)) - Math.abs(dot(b, normal)))[0]!);
    const [down, reachMm] = [cross(normal, across), 2 * Math.hypot(...this.spans.map(([low, high]) => high - low))];
    const square = [moved(ORIGIN, across, 1), down, moved(ORIGIN, across, -1), moved(ORIGIN, down, -1)];
    const start = square.map((way) => ({ face: FACES[0]!, from: moved(middle, way, reachMm) }));
    const corners = FACES.reduce((polygon, face) => this.clip(polygon, face), start);
    return corners.map((corner, at) => ({ ...corner, to: corners[(at + 1) % corners.length]!.from }));
  }

  private clip(polygon: Omit<Edge, 'to'>[], face: Face): Omit<Edge, 'to'>[] {
    return polygon.flatMap((edge, at) => {
      const to = polygon[(at + 1) % polygon.length]!.from;
      const [first, last] = [this.depthMm(face, edge.from), this.depthMm(face, to)];
      if (first >= 0 === last >= 0) return first >= 0 ? [edge] : [];
      const crossing = moved(edge.from, between(edge.from, to), first / (first - last));
      return first >= 0 ? [edge, { face, from: crossing }] : [{ face: edge.face, from: crossing }];
    });
  }

  private pointAt(heightsMm: number[]): Vector3 {
    return this.axes.reduce((point, axis, at) => moved(point, axis, heightsMm[at]!), ORIGIN);
  }
}
