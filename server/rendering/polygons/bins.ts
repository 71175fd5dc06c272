// Sorts triangles and lines by where they are on the screen.
import type { ImageSize } from '../../../shared/render-params/schema.js';
import type { Task } from '../../threads/task.js';
import { BinGrids, NOWHERE } from './bin-grids.js';
import { BEYOND, firstOf, HALF_PIXELS, lastOf, OUTSIDE } from './cells.js';
import { Figure } from './figure.js';
import type { Projected } from './projection.js';
import type { Part, PolygonScene } from './scene.js';

/** Each chunk is sorted by itself, on one thread. */
const PRIMITIVES_PER_CHUNK = 1 << 16;

export interface BinnedPolygons extends Projected {
  scene: PolygonScene;
  /** A power of two. */
  tileSide: number;
  /** The numbers of triangles and lines. */
  sorted: Uint32Array;
  /** For each chunk, where each of its bins starts in `sorted`, and where the last ends. */
  starts: Uint32Array;
}

export const chunkCountOf = (scene: PolygonScene): number => Math.ceil(scene.primitiveCount / PRIMITIVES_PER_CHUNK);
export const startsPerChunk = (size: ImageSize, tileSide: number): number => new BinGrids(size, tileSide).binCount + 1;

/** Twice the area on the screen of the triangle whose points begin at these indices. */
function turnOf(points: Float32Array, a: number, b: number, c: number): number {
  return (
    (points[b]! - points[a]!) * (points[c + 1]! - points[a + 1]!) -
    (points[b + 1]! - points[a + 1]!) * (points[c]! - points[a]!)
  );
}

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
    bins.fill(NOWHERE, 0, end - first);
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
    const { scene, points, cells } = this.binned;
    const { firstVertex, hiddenTurn } = part;
    const { triangles } = part.arrays;
    const hasOutlines = !Number.isNaN(scene.outlineMm);
    const showsFront = !scene.isPerspective && scene.frontShare > 0;
    const showsRear = scene.rearShare > 0;
    const isCutAtDivider = hasOutlines || scene.isPerspective;
    for (let primitive = first, at = (first - part.firstPrimitive) * 3; primitive < end; primitive++, at += 3) {
      const a = firstVertex + triangles[at]!;
      const b = firstVertex + triangles[at + 1]!;
      const c = firstVertex + triangles[at + 2]!;
      const ofA = cells[a]!;
      const ofB = cells[b]!;
      const ofC = cells[c]!;
      const ofAll = ofA & ofB & ofC;
      if (((ofA | ofB | ofC) ^ ofAll) & BEYOND) {
        if (isCutAtDivider) {
          bins[primitive - chunkFirst] = this.binOfFigure(part, primitive, hasOutlines);
          continue;
        }
      } else if (ofAll & OUTSIDE && !(ofAll & BEYOND ? showsRear : showsFront)) continue;
      const firstColumn = firstOf(ofA & HALF_PIXELS, ofB & HALF_PIXELS, ofC & HALF_PIXELS);
      const lastColumn = lastOf(ofA & HALF_PIXELS, ofB & HALF_PIXELS, ofC & HALF_PIXELS);
      const firstRow = firstOf(ofA >> 16, ofB >> 16, ofC >> 16);
      const lastRow = lastOf(ofA >> 16, ofB >> 16, ofC >> 16);
      if (((lastColumn - firstColumn) | (lastRow - firstRow)) < 0) continue;
      if (hiddenTurn !== 0 && turnOf(points, a * 3, b * 3, c * 3) * hiddenTurn > 0) continue;
      bins[primitive - chunkFirst] = grids.binOfPixels(firstColumn, lastColumn, firstRow, lastRow);
    }
  }

  private binOfFigure(part: Part, primitive: number, isStroked: boolean): number {
    const { figure } = this;
    figure.load(part, primitive);
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (let index = 0; index < figure.count; index++) {
      const { column, row, depthMm } = figure.corners[index]!;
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
