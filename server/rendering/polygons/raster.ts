import { MAX_TILE_SIDE } from '../../../native/constants.js';
import { firstOf, greater, HALF_PIXELS, lastOf, lesser } from './cells.js';
import { Figure, type Corner } from './figure.js';
import type { Fragments } from './fragments.js';
import { NEAR_MM, type Projected } from './projection.js';
import type { Part, PolygonScene } from './scene.js';

/**
 * Whether a pixel centre is on the inner side of an edge, given twice the area that it spans with it. On the edge
 * itself it belongs to one of the two triangles, told by the edge's direction.
 */
function isWithin(area: number, from: Corner, to: Corner): boolean {
  return area > 0 || (area === 0 && (to.row < from.row || (to.row === from.row && to.column > from.column)));
}

/** Turns triangles and lines into the fragments of one tile. */
export class Rasterizer {
  private readonly figure: Figure;
  private left = 0;
  private top = 0;
  private lastColumn = 0;
  private lastRow = 0;

  constructor(
    private readonly scene: PolygonScene,
    private readonly projected: Projected,
    private readonly fragments: Fragments,
  ) {
    this.figure = new Figure(scene, projected.points);
  }

  beginTile(left: number, top: number, columns: number, rows: number): void {
    [this.left, this.top, this.lastColumn, this.lastRow] = [left, top, left + columns - 1, top + rows - 1];
    this.fragments.clear();
  }

  draw(part: Part, primitive: number): void {
    if (primitive - part.firstPrimitive >= part.triangleCount) return this.drawLine(part, primitive);
    if (Number.isNaN(this.scene.outlineMm) && this.isHidden(part, primitive)) return;
    const { figure } = this;
    figure.load(part, primitive);
    const { corners } = figure;
    for (let index = 2; index < figure.count; index++)
      this.fill(part, primitive, corners[0]!, corners[index - 1]!, corners[index]!);
    if (Number.isNaN(this.scene.outlineMm)) return;
    figure.cut(this.scene.outlineMm, 'crossings');
    this.stroke(part, primitive, part.opacity);
  }

  /** A quick look at the box around a triangle: most are behind what is drawn, or in a neighbouring tile. */
  private isHidden({ arrays: { triangles }, firstVertex, firstPrimitive }: Part, primitive: number): boolean {
    const { points, cells } = this.projected;
    const at = (primitive - firstPrimitive) * 3;
    const a = firstVertex + triangles[at]!;
    const b = firstVertex + triangles[at + 1]!;
    const c = firstVertex + triangles[at + 2]!;
    const nearestMm = Math.min(points[a * 3 + 2]!, points[b * 3 + 2]!, points[c * 3 + 2]!);
    if (nearestMm < NEAR_MM) return false;
    const ofA = cells[a]!;
    const ofB = cells[b]!;
    const ofC = cells[c]!;
    const firstColumn = greater(firstOf(ofA & HALF_PIXELS, ofB & HALF_PIXELS, ofC & HALF_PIXELS), this.left);
    const lastColumn = lesser(lastOf(ofA & HALF_PIXELS, ofB & HALF_PIXELS, ofC & HALF_PIXELS), this.lastColumn);
    const lastRow = lesser(lastOf(ofA >> 16, ofB >> 16, ofC >> 16), this.lastRow);
    const { limitsMm } = this.fragments;
    for (let row = greater(firstOf(ofA >> 16, ofB >> 16, ofC >> 16), this.top); row <= lastRow; row++) {
      const rowAt = (row - this.top) * MAX_TILE_SIDE - this.left;
      for (let column = firstColumn; column <= lastColumn; column++)
        if (nearestMm < limitsMm[rowAt + column]!) return false;
    }
    return true;
  }

  /** In up to three pieces: in front of the slab, within it, and behind it. */
  private drawLine(part: Part, primitive: number): void {
    const { figure } = this;
    const { lineSlabMm, frontShare, rearShare } = this.scene;
    for (let zone = 0; zone < 3; zone++) {
      const share = zone === 0 ? frontShare : zone === 1 ? 1 : rearShare;
      if (share === 0) continue;
      figure.load(part, primitive);
      if (zone > 0) figure.cut(lineSlabMm[zone - 1]!, 'beyond');
      if (zone < 2) figure.cut(lineSlabMm[zone]!, 'before');
      this.stroke(part, primitive, part.opacity * share);
    }
  }

  /**
   * Each area is worked out afresh from the pixel, and is exactly the negative of what the triangle beyond that edge
   * gets. So no pixel is left out between two triangles, and none is drawn by both.
   */
  private fill(part: Part, primitive: number, a: Corner, second: Corner, third: Corner): void {
    const turn = (second.column - a.column) * (third.row - a.row) - (second.row - a.row) * (third.column - a.column);
    const b = turn < 0 ? third : second;
    const c = turn < 0 ? second : third;
    const firstColumn = Math.ceil(Math.max(Math.min(a.column, b.column, c.column), this.left));
    const lastColumn = Math.min(Math.max(a.column, b.column, c.column), this.lastColumn);
    const firstRow = Math.ceil(Math.max(Math.min(a.row, b.row, c.row), this.top));
    const lastRow = Math.min(Math.max(a.row, b.row, c.row), this.lastRow);
    const nearestMm = Math.min(a.depthMm, b.depthMm, c.depthMm);
    const { fragments, scene } = this;
    const { limitsMm } = fragments;
    for (let row = firstRow; row <= lastRow; row++) {
      let pixel = ((row - this.top) * MAX_TILE_SIDE + firstColumn - this.left) | 0;
      for (let column = firstColumn; column <= lastColumn; column++, pixel++) {
        if (nearestMm >= limitsMm[pixel]!) continue;
        let ofA = (b.column - column) * (c.row - row) - (b.row - row) * (c.column - column);
        let ofB = (c.column - column) * (a.row - row) - (c.row - row) * (a.column - column);
        let ofC = (a.column - column) * (b.row - row) - (a.row - row) * (b.column - column);
        if (!isWithin(ofA, b, c) || !isWithin(ofB, c, a) || !isWithin(ofC, a, b)) continue;
        if (scene.isPerspective) {
          ofA /= a.depthMm;
          ofB /= b.depthMm;
          ofC /= c.depthMm;
        }
        const gain = 1 / (ofA + ofB + ofC);
        const depthMm = Math.fround((ofA * a.depthMm + ofB * b.depthMm + ofC * c.depthMm) * gain);
        const share = depthMm < scene.slabMm[0] ? scene.frontShare : depthMm > scene.slabMm[1] ? scene.rearShare : 1;
        if (!(depthMm < limitsMm[pixel]!) || share === 0) continue;
        const fragment = fragments.insert(pixel, depthMm, part.opacity * share);
        fragments.primitives[fragment] = primitive;
        fragments.us[fragment] = (ofA * a.u + ofB * b.u + ofC * c.u) * gain;
        fragments.vs[fragment] = (ofA * a.v + ofB * b.v + ofC * c.v) * gain;
        fragments.strokes[fragment] = 0;
      }
    }
  }

  /** Draws the figure, if it is a line, with round ends and soft edges. */
  private stroke(part: Part, primitive: number, opacity: number): void {
    const { figure, fragments, scene } = this;
    if (figure.count !== 2) return;
    const [a, b] = [figure.corners[0]!, figure.corners[1]!];
    const [radiusAtA, radiusAtB] = [figure.lineRadius(part, a.depthMm), figure.lineRadius(part, b.depthMm)];
    const margin = Math.max(radiusAtA, radiusAtB) + 0.5;
    const [across, down] = [b.column - a.column, b.row - a.row];
    const squares = across ** 2 + down ** 2;
    const firstColumn = Math.ceil(Math.max(Math.min(a.column, b.column) - margin, this.left));
    const lastColumn = Math.min(Math.max(a.column, b.column) + margin, this.lastColumn);
    const firstRow = Math.ceil(Math.max(Math.min(a.row, b.row) - margin, this.top));
    const lastRow = Math.min(Math.max(a.row, b.row) + margin, this.lastRow);
    const stroke = part.firstPrimitive + 1;
    for (let row = firstRow; row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        // Of a line that is seen end on, the nearer end shows.
        const foot =
          squares > 1e-6
            ? ((column - a.column) * across + (row - a.row) * down) / squares
            : Number(b.depthMm < a.depthMm);
        const along = Math.min(Math.max(foot, 0), 1);
        const radius = radiusAtA + (radiusAtB - radiusAtA) * along;
        const distance = Math.sqrt((a.column + across * along - column) ** 2 + (a.row + down * along - row) ** 2);
        const covered = Math.min(radius + 0.5 - distance, 1) * opacity;
        if (!(covered > 0)) continue;
        const share = scene.isPerspective ? (along * a.depthMm) / (along * a.depthMm + (1 - along) * b.depthMm) : along;
        const middleMm = a.depthMm + (b.depthMm - a.depthMm) * share;
        const radiusMm = (radius + 0.5) * scene.mmPerPixel * (scene.isPerspective ? middleMm : 1);
        // The depth is that of the line's near side, so one that lies on a surface shows.
        const depthMm = Math.fround(middleMm - radiusMm);
        const pixel = ((row - this.top) * MAX_TILE_SIDE + column - this.left) | 0;
        if (depthMm >= fragments.limitsMm[pixel]!) continue;
        if (!fragments.makeWayFor(pixel, stroke, depthMm, covered, 4 * radiusMm)) continue;
        const fragment = fragments.insert(pixel, depthMm, covered);
        fragments.primitives[fragment] = primitive;
        fragments.us[fragment] = a.u + (b.u - a.u) * share;
        fragments.vs[fragment] = a.v + (b.v - a.v) * share;
        fragments.strokes[fragment] = stroke;
      }
    }
  }
}
