// Sorts triangles and lines by where they are on the screen.
import type { ImageSize } from '../../../shared/render-params/schema.js';
import type { Task } from '../../threads/task.js';
import { BinGrids, NOWHERE } from './bin-grids.js';
import { Figure } from './figure.js';
import { NEAR_MM } from './projection.js';
import type { Part, PolygonScene } from './scene.js';

/** Each chunk is sorted by itself, on one thread. */
const PRIMITIVES_PER_CHUNK = 1 << 16;

export interface BinnedPolygons {
  scene: PolygonScene;
  /** A power of two. */
  tileSide: number;
  points: Float32Array;
  /** The numbers of triangles and lines. */
  sorted: Uint32Array;
  /** For each chunk, where each of its bins starts in `sorted`, and where the last ends. */
  starts: Uint32Array;
}

export const chunkCountOf = (scene: PolygonScene): number => Math.ceil(scene.primitiveCount / PRIMITIVES_PER_CHUNK);
export const startsPerChunk = (size: ImageSize, tileSide: number): number => new BinGrids(size, tileSide).binCount + 1;

// Math.min and Math.max mind NaN and -0, which makes them slower.
const least = (a: number, b: number, c: number): number => (a < b ? (a < c ? a : c) : b < c ? b : c);
const most = (a: number, b: number, c: number): number => (a > b ? (a > c ? a : c) : b > c ? b : c);

class Binner {
  private readonly grids: BinGrids;
  private readonly figure: Figure;
  private readonly bins = new Int32Array(PRIMITIVES_PER_CHUNK);

  constructor(private readonly binned: BinnedPolygons) {
    this.grids = new BinGrids(binned.scene, binned.tileSide);
    this.figure = new Figure(binned.scene, binned.points);
  }

  sortChunk(chunk: number): void {
    const { scene, sorted, starts } = this.binned;
    const { bins } = this;
    const first = chunk * PRIMITIVES_PER_CHUNK;
    const end = Math.min(first + PRIMITIVES_PER_CHUNK, scene.primitiveCount);
    for (const part of scene.parts) {
      const firstLine = part.firstPrimitive + part.triangleCount;
      this.placeTriangles(part, Math.max(first, part.firstPrimitive), Math.min(end, firstLine), first);
      for (let line = Math.max(first, firstLine); line < Math.min(end, part.endPrimitive); line++) {
        bins[line - first] = this.binOfFigure(part, line, true);
      }
    }
    // A counting sort: each bin is filled from its end, and its entry in `own` ends up at its start.
    const own = starts.subarray(chunk * (this.grids.binCount + 1), (chunk + 1) * (this.grids.binCount + 1)).fill(0);
    for (let at = 0; at < end - first; at++) if (bins[at] !== NOWHERE) own[bins[at]!]!++;
    for (let bin = 0, sum = first; bin < own.length; bin++) own[bin] = sum += own[bin]!;
    for (let at = end - first - 1; at >= 0; at--) if (bins[at] !== NOWHERE) sorted[--own[bins[at]!]!] = first + at;
  }

  private placeTriangles(part: Part, first: number, end: number, chunkFirst: number): void {
    const { bins, grids } = this;
    const { scene, points } = this.binned;
    const { triangles } = part.arrays;
    const { isPerspective, outlineMm } = scene;
    const shownFrom = isPerspective ? NEAR_MM : scene.frontShare > 0 ? -Infinity : scene.slabMm[0];
    const shownTo = scene.rearShare > 0 ? Infinity : scene.slabMm[1];
    for (let primitive = first, at = (first - part.firstPrimitive) * 3; primitive < end; primitive++, at += 3) {
      const a = (part.firstVertex + triangles[at]!) * 3;
      const b = (part.firstVertex + triangles[at + 1]!) * 3;
      const c = (part.firstVertex + triangles[at + 2]!) * 3;
      const nearest = least(points[a + 2]!, points[b + 2]!, points[c + 2]!);
      const farthest = most(points[a + 2]!, points[b + 2]!, points[c + 2]!);
      const isOutlined = nearest < outlineMm && farthest >= outlineMm;
      let bin;
      if (farthest < shownFrom || nearest > shownTo) bin = NOWHERE;
      else if (isOutlined || (isPerspective && nearest < NEAR_MM)) bin = this.binOfFigure(part, primitive, isOutlined);
      else {
        bin = grids.binOf(
          least(points[a]!, points[b]!, points[c]!),
          most(points[a]!, points[b]!, points[c]!),
          least(points[a + 1]!, points[b + 1]!, points[c + 1]!),
          most(points[a + 1]!, points[b + 1]!, points[c + 1]!),
        );
      }
      bins[primitive - chunkFirst] = bin;
    }
  }

  private binOfFigure(part: Part, primitive: number, isStroked: boolean): number {
    const { figure } = this;
    figure.load(part, primitive);
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (let rank = 0; rank < figure.count; rank++) {
      const { column, row, depthMm } = figure.corners[rank]!;
      const margin = isStroked ? figure.lineRadius(part, depthMm) + 0.5 : 0;
      left = Math.min(left, column - margin);
      right = Math.max(right, column + margin);
      top = Math.min(top, row - margin);
      bottom = Math.max(bottom, row + margin);
    }
    return this.grids.binOf(left, right, top, bottom);
  }
}

export const binPolygonsTask: Task<BinnedPolygons, void> = {
  name: 'bin-polygons',
  prepare(binned) {
    const binner = new Binner(binned);
    return (chunk) => binner.sortChunk(chunk);
  },
};
