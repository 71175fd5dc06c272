import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { volumeToScreen, type ScreenPoint, type ViewParams } from '../../../shared/geometry/screen.js';
import { normalize, type Vector3 } from '../../../shared/geometry/vector.js';
import { focalLengthPixels } from '../../../shared/geometry/views.js';
import { volumeCorners, volumeFromVoxel, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { Task } from '../../threads/task.js';

/** Cells along each side of the stencil. It covers no more than the volume, so a cell is a fraction of a voxel. */
const STENCIL_SIDE = 2048;

/** A number that changes evenly over the voxels: per i, per j, per k, and at the first voxel. */
type LinearFunction = [number, number, number, number];

/** A polygon on the screen, carried through the volume. A voxel lies over the cell `(column / w, row / w)`. */
export interface Outline {
  stencil: Uint8Array;
  column: LinearFunction;
  row: LinearFunction;
  w: LinearFunction;
}

/** The part of the screen where the polygon and the volume meet. */
function regionOf(volume: VolumeGeometry, view: ViewParams, polygon: ScreenPoint[], axis: 'x' | 'y'): [number, number] {
  const corners = volumeCorners(volume).map((corner) => volumeToScreen(volume, view, corner)?.[axis]);
  const pixels = view.renderImageSize[axis === 'x' ? 'width' : 'height'];
  // Around the eye the volume has no bounds on the screen.
  const seen = corners.includes(undefined) ? [-pixels, 2 * pixels] : (corners as number[]);
  const drawn = polygon.map((point) => point[axis]);
  const from = Math.max(Math.min(...seen), Math.min(...drawn));
  return [from, Math.max(Math.min(Math.max(...seen), Math.max(...drawn)) - from, 1e-6)];
}

/** Where the polygon overlaps itself it counts as inside, as someone who draws a loop and a bit more expects. */
function fillStencil(polygon: ScreenPoint[]): Uint8Array {
  const stencil = new Uint8Array(new SharedArrayBuffer(STENCIL_SIDE ** 2));
  for (let row = 0; row < STENCIL_SIDE; row++) {
    const y = row + 0.5;
    const crossings: { x: number; turn: number }[] = [];
    polygon.forEach((to, index) => {
      const from = polygon.at(index - 1)!;
      if (from.y <= y === to.y <= y) return;
      const x = from.x + ((y - from.y) / (to.y - from.y)) * (to.x - from.x);
      crossings.push({ x: Math.min(Math.max(Math.round(x), 0), STENCIL_SIDE), turn: Math.sign(to.y - from.y) });
    });
    let winding = 0;
    for (const [index, { x, turn }] of crossings.sort((a, b) => a.x - b.x).entries()) {
      if ((winding += turn) !== 0)
        stencil.fill(1, row * STENCIL_SIDE + x, row * STENCIL_SIDE + crossings[index + 1]!.x);
    }
  }
  return stencil;
}

export const outlineTask: Task<{ volume: VolumeGeometry; view: ViewParams; polygon: ScreenPoint[] }, Outline> = {
  name: 'draw-outline',
  prepare:
    ({ volume, view, polygon }) =>
    () => {
      const camera = new Matrix44(view.transform);
      const matrix = camera.setZVector(normalize(camera.getZVector())).inverse().mul(volumeFromVoxel(volume)).toArray();
      const mmAlong = (axis: number): LinearFunction => [0, 4, 8, 12].map((at) => matrix[at + axis]!) as LinearFunction;
      const { renderType, renderImageSize: size, viewAngle, zoom } = view;
      // The millimetres of a pixel.
      const w: LinearFunction =
        renderType === 'perspective'
          ? (mmAlong(2).map((depth) => depth / focalLengthPixels(viewAngle, size)) as LinearFunction)
          : [0, 0, 0, volume.spacing[0] / zoom];
      const [left, width] = regionOf(volume, view, polygon, 'x');
      const [top, height] = regionOf(volume, view, polygon, 'y');
      const cells = (axis: number, shift: number, extent: number): LinearFunction =>
        mmAlong(axis).map((mm, index) => ((mm + shift * w[index]!) * STENCIL_SIDE) / extent) as LinearFunction;
      return {
        stencil: fillStencil(
          polygon.map(({ x, y }) => ({
            x: ((x - left) * STENCIL_SIDE) / width,
            y: ((y - top) * STENCIL_SIDE) / height,
          })),
        ),
        column: cells(0, size.width / 2 - left, width),
        row: cells(1, size.height / 2 - top, height),
        w,
      };
    },
};

export function markOutlined(outline: Outline, [columns, rows]: Vector3, k: number, marks: Uint8Array): void {
  const { stencil, column, row, w } = outline;
  const [columnStep, rowStep, wStep] = [column[0], row[0], w[0]];
  for (let j = 0; j < rows; j++) {
    const startOf = (field: LinearFunction): number => field[1] * j + field[2] * k + field[3];
    const [columnStart, rowStart, wStart] = [startOf(column), startOf(row), startOf(w)];
    for (let i = 0; i < columns; i++) {
      const scale = 1 / (wStart + i * wStep);
      const x = (columnStart + i * columnStep) * scale;
      const y = (rowStart + i * rowStep) * scale;
      const isOver = scale > 0 && x >= 0 && x < STENCIL_SIDE && y >= 0 && y < STENCIL_SIDE;
      marks[j * columns + i] = isOver ? stencil[(y | 0) * STENCIL_SIDE + (x | 0)]! : 0;
    }
  }
}
