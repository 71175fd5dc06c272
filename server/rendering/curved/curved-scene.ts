import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import type { VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import { MAX_ZOOM, MIN_ZOOM, type RenderParams, type RenderType } from '../../../shared/render-params/schema.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import type { PolygonFrame } from '../polygons/polygons.js';
import { projectionOf, type Scene } from '../scene/scene.js';
import { kernelsFor } from '../../volumes/kernels.js';
import { drawScene } from '../drawing/tiles.js';
import { gridFromVolumeOf } from '../../volumes/grid-space.js';
import { alongFirst, indexAt, lengthOf, crossSectionAt, type Curve } from './curve.js';
import { lineSampler, type LinePattern } from './lines.js';

/** The depth from one sample of a slab to the next, in the voxels' shortest side. */
const LAYER_VOXELS = 0.6;
const MAX_LAYERS = 2048;
/** An item has fewer lines where they would have more samples than this, which take a few milliseconds. */
const [MAX_LINES_PER_ITEM, SAMPLES_PER_ITEM] = [8, 2 ** 19];

interface Bend {
  curve: Curve;
  pattern: LinePattern;
  /** From one line to the next, along the curve. */
  lineMm: number;
  layers: number;
  mode: number;
}

/** A scene that may be drawn along a curve. Its camera then plays no part. */
export type BentScene = Scene & { bend?: Bend };

/** The parameters that follow from a curve until they are set: a slice, which the whole curve fits into. */
export function paramsFor(
  curve: Curve,
  volume: VolumeGeometry,
  { renderImageSize: size }: RenderParams,
  renderType: RenderType = 'mpr',
): Partial<RenderParams> {
  const zoom = (alongFirst(curve, size.width, size.height)[0] * volume.spacing[0]) / lengthOf(curve);
  return followsCurve(renderType) ? { renderType, zoom: Math.min(Math.max(zoom, MIN_ZOOM), MAX_ZOOM) } : {};
}

function followsCurve(renderType: RenderType): boolean {
  return renderType === 'mpr' || renderType.startsWith('thin-');
}

/** `move` leads from the curve's space to the volume's, where the two differ. */
export function bendScene(
  scene: Scene,
  curve: Curve | undefined,
  volume: VolumeGeometry,
  { renderType, slabThickness, zoom, renderImageSize: size }: RenderParams,
  move = new Matrix44(),
): BentScene {
  if (!curve || !followsCurve(renderType)) return scene;
  const { dimension, spacing } = volume;
  const throughVolumeMm = Math.hypot(...dimension.map((voxels, axis) => voxels * spacing[axis]!));
  const slabMm = renderType === 'mpr' ? 0 : Math.min(slabThickness, 2 * throughVolumeMm);
  // An odd number, so that one layer lies on the curve.
  const layers = Math.min(Math.ceil(slabMm / (LAYER_VOXELS * Math.min(...spacing))), MAX_LAYERS) | 1;
  const pixelMm = spacing[0] / zoom;
  const [lineMm, acrossMm] = alongFirst(
    curve,
    (pixelMm * size.width) / scene.width,
    (pixelMm * size.height) / scene.height,
  );
  const pattern = {
    gridFromCurve: gridFromVolumeOf(volume).mul(move).toArray(),
    pixels: alongFirst(curve, scene.width, scene.height)[1],
    pixelMm: acrossMm,
    layerMm: slabMm / layers,
  };
  const mode = projectionOf(renderType);
  return { ...scene, usesOctree: false, bend: { curve, pattern, lineMm, layers, mode } };
}

function linesPerItem({ pattern, layers }: Bend): number {
  return Math.min(Math.ceil(SAMPLES_PER_ITEM / (pattern.pixels * layers)), MAX_LINES_PER_ITEM);
}

export const curvedTask: Task<{ scene: Scene; bend: Bend; pixels: Uint8Array }, void> = {
  name: 'draw-curved',
  prepare({ scene, bend, pixels }, thread) {
    const { curve, pattern, lineMm, layers, mode } = bend;
    const kernels = kernelsFor(scene.storage, thread);
    const fadePerLayer = scene.fades && layers > 1 ? 1 / layers : 0;
    const frame = kernels.describe('CurvedFrame', { ...scene, mode, linePixels: pattern.pixels, layers, fadePerLayer });
    const drawn = kernels.view(Uint32Array, kernels.beginCurvedFrame(frame), pattern.pixels);
    const sample = lineSampler(kernels, pattern);

    const picture = scene.indexedColors ? pixels : new Uint32Array(pixels.buffer, pixels.byteOffset, pixels.length / 4);
    const [lines] = alongFirst(curve, scene.width, scene.height);
    const [perLine, perPixel] = alongFirst(curve, 1, scene.width);
    return (item) => {
      for (let line = item * linesPerItem(bend); line < Math.min((item + 1) * linesPerItem(bend), lines); line++) {
        const arcMm = lengthOf(curve) / 2 + (line + 0.5 - lines / 2) * lineMm;
        if (arcMm >= 0 && arcMm <= lengthOf(curve)) {
          sample(crossSectionAt(curve, indexAt(curve, arcMm)), (pattern.layerMm * (1 - layers)) / 2);
          kernels.colorLine();
        } else {
          drawn.fill(scene.background);
        }
        for (let at = 0; at < drawn.length; at++) picture[line * perLine + at * perPixel] = drawn[at]!;
      }
    };
  },
};

/** As `drawScene`, along the scene's curve if it has one. Polygons have no place in a bent picture. */
export async function drawBentScene(
  pool: ThreadPool,
  bent: BentScene,
  pixels: Uint8Array,
  work: Work,
  polygons?: PolygonFrame,
): Promise<void> {
  const { bend, ...scene } = bent;
  if (!bend) return drawScene(pool, scene, pixels, work, polygons);
  const [lines] = alongFirst(bend.curve, scene.width, scene.height);
  await pool.run(curvedTask, { scene, bend, pixels }, Math.ceil(lines / linesPerItem(bend)), work);
}
