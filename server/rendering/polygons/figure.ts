import { NEAR_MM } from './projection.js';
import type { Part, PolygonScene } from './scene.js';

/** A place on the screen, and where it is on its triangle or line. */
export class Corner {
  column = 0.5;
  row = 0.5;
  depthMm = 0.5;
  /** The shares of the second and the third vertex. */
  u = 0.5;
  v = 0.5;
}

/** One triangle or line at a time, cut to what is to be drawn of it. Nothing is allocated on the way. */
export class Figure {
  corners = Figure.room();
  count = 0;
  private spare = Figure.room();

  constructor(
    private readonly scene: PolygonScene,
    private readonly points: Float32Array,
  ) {}

  private static room(): Corner[] {
    return Array.from({ length: 4 }, () => new Corner());
  }

  /** Afterwards it has 0 corners, 2 of a line, or 3 or 4 of a triangle. */
  load(part: Part, primitive: number): void {
    const element = primitive - part.firstPrimitive;
    const isLine = element >= part.triangleCount;
    const indices = isLine ? part.arrays.lines : part.arrays.triangles;
    const first = isLine ? (element - part.triangleCount) * 2 : element * 3;
    let nearest = Infinity;
    this.count = isLine ? 2 : 3;
    for (let index = 0; index < this.count; index++) {
      const at = (part.firstVertex + indices[first + index]!) * 3;
      const corner = this.corners[index]!;
      corner.column = this.points[at]!;
      corner.row = this.points[at + 1]!;
      corner.depthMm = this.points[at + 2]!;
      corner.u = index & 1;
      corner.v = index >> 1;
      if (corner.depthMm < nearest) nearest = corner.depthMm;
    }
    if (this.scene.isPerspective && nearest < NEAR_MM) this.cut(NEAR_MM, 'beyond');
  }

  /** Keeps what is on one side of a depth, or only the points at which the edges cross it. */
  cut(depthMm: number, keep: 'before' | 'beyond' | 'crossings'): void {
    const { corners, spare, count } = this;
    let kept = 0;
    for (let index = 0; index < count; index++) {
      const from = corners[index]!;
      const to = corners[(index + 1) % count]!;
      const isBeyond = from.depthMm >= depthMm;
      if (keep === (isBeyond ? 'beyond' : 'before')) this.blend(from, from, 0, spare[kept++]!);
      if (isBeyond === to.depthMm >= depthMm || (count === 2 && index === 1)) continue;
      // Always from the nearer end, so that two triangles get the very same point on the edge that they share.
      const near = isBeyond ? to : from;
      const far = isBeyond ? from : to;
      this.blend(near, far, (depthMm - near.depthMm) / (far.depthMm - near.depthMm), spare[kept++]!, depthMm);
    }
    this.corners = spare;
    this.spare = corners;
    this.count = kept;
  }

  /** The radius of a line at a depth, in pixels. None is thinner than a pixel. */
  lineRadius({ lineRadius }: Part, depthMm: number): number {
    return Math.max(this.scene.linesThinWithDistance ? lineRadius / depthMm : lineRadius, 0.5);
  }

  private divisorAt(depthMm: number): number {
    return this.scene.isPerspective && depthMm >= NEAR_MM ? depthMm : 1;
  }

  private blend(from: Corner, to: Corner, share: number, result: Corner, depthMm = from.depthMm): void {
    const fromWeight = ((1 - share) * this.divisorAt(from.depthMm)) / this.divisorAt(depthMm);
    const toWeight = (share * this.divisorAt(to.depthMm)) / this.divisorAt(depthMm);
    result.column = from.column * fromWeight + to.column * toWeight;
    result.row = from.row * fromWeight + to.row * toWeight;
    result.depthMm = depthMm;
    result.u = from.u + (to.u - from.u) * share;
    result.v = from.v + (to.v - from.v) * share;
  }
}
