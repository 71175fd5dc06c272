import type { TransferTable } from '#description';
import { alignRenderParams, overlayFromBase } from '../../../shared/fusion/alignment.js';
import { blendInto } from '../../../shared/fusion/blend.js';
import type { Blending, FusionInfo, WireFusionOptions } from '../../../shared/fusion/options.js';
import { volumeCorners } from '../../../shared/geometry/volume-space.js';
import { colorAt, getColorMap } from '../../../shared/presets/color-maps.js';
import type { Color, RenderParams, RenderRange } from '../../../shared/render-params/schema.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { leaseImageBlock, type ImageAllocator } from '../../volumes/allocators.js';
import type { Volume } from '../../volumes/volume.js';
import type { Curve } from '../curved/curve.js';
import { bendScene, drawBentScene } from '../curved/curved-scene.js';
import { automaticLook } from '../presets/fitting.js';
import { describeScene, type Scene } from '../scene/scene.js';

const BYTES_PER_ITEM = 1 << 18;
/** The opacity at even steps through the window. Low values stay faint, as there are many millimetres of them. */
const OPACITIES = [0, 0.001, 0.004, 0.01, 0.025, 0.06, 0.12, 0.25, 0.4];

export const blendTask: Task<{ base: Uint8Array; overlay: Uint8Array; blending: Blending }, void> = {
  name: 'blend-pictures',
  prepare:
    ({ base, overlay, blending }) =>
    (item) => {
      const [start, end] = [item * BYTES_PER_ITEM, (item + 1) * BYTES_PER_ITEM];
      blendInto(base.subarray(start, end), overlay.subarray(start, end), blending);
    },
};

/** A transfer function that shows a value in 3D in the colour that it has on slices. */
function rangesFrom(colorMap: Color[], [min, max]: [number, number], brightest: number): RenderRange[] {
  const points = OPACITIES.map((opacity, step) => {
    const share = step / (OPACITIES.length - 1);
    return { value: min + share * (max - min), opacity, color: colorAt(colorMap, share), lighting: false };
  });
  return [{ points: brightest > max ? [...points, { ...points.at(-1)!, value: brightest }] : points }];
}

/** The overlay's part of one frame. */
export interface FusionLayer {
  volume: Volume;
  scene: Scene;
  blending: Blending;
}

/** A second volume that an engine draws from the same place in the patient, and blends over its own. */
export class Fusion {
  private readonly settings: Omit<FusionInfo, 'warnings'>;
  private table?: TransferTable;

  constructor(
    readonly volume: Volume,
    private readonly options: WireFusionOptions,
  ) {
    const { renderRangeMin, renderRangeMax } = automaticLook(volume);
    const { mode = 'mix', blend = 0.5, colorMap = getColorMap('hot') } = options;
    this.settings = { mode, blend, colorMap, window: options.window ?? [renderRangeMin, renderRangeMax] };
  }

  infoOver(base: Volume): FusionInfo {
    const [own, theirs] = [this.volume, base].map(({ params }) => params.frameOfReferenceUid);
    const warnings = [];
    if (own && theirs && own !== theirs && !this.options.registration) {
      warnings.push('The two volumes have different frames of reference, so the anatomy may not line up.');
    }
    if (!this.reaches(base)) warnings.push('The two volumes do not overlap in the patient.');
    return { ...this.settings, warnings };
  }

  /** `params` are those of the base's frame, in real values. There is no layer where it would not show. */
  layerOver(base: Volume, params: RenderParams, coarseness?: number, curve?: Curve): FusionLayer | undefined {
    const { volume, options } = this;
    const { mode, blend, colorMap, window } = this.settings;
    if (blend === 0) return undefined;
    const own: RenderParams = {
      ...alignRenderParams(base.params, volume.params, params, options.registration),
      renderRangeMin: window[0],
      renderRangeMax: window[1],
      colorMap,
      ambientOcclusion: 0,
      shadows: 0,
      renderRanges: options.renderRanges ?? rangesFrom(colorMap, window, volume.params.valueRange[1]),
      backColor: mode === 'mix' ? params.backColor : [0, 0, 0],
    };
    const move = overlayFromBase(base.params, volume.params, options.registration);
    const scene = bendScene(
      describeScene(volume, own, { coarseness, table: this.table }),
      curve,
      volume.params,
      own,
      move,
    );
    this.table ??= scene.table;
    return { volume, scene, blending: { mode, blend } };
  }

  /** Whether the boxes around the two meet. */
  private reaches(base: Volume): boolean {
    const move = overlayFromBase(base.params, this.volume.params, this.options.registration);
    const boxes = [volumeCorners(this.volume.params), volumeCorners(base.params).map((corner) => move.mul(corner))];
    return [0, 1, 2].every((axis) => {
      const extents = boxes.map((corners) => corners.map((corner) => corner[axis]!));
      return Math.max(...extents.map((mm) => Math.min(...mm))) < Math.min(...extents.map((mm) => Math.max(...mm)));
    });
  }
}

/** Draws a layer and blends it into `base`, a shared RGBA picture of the same size. */
export async function drawLayer(
  pool: ThreadPool,
  images: ImageAllocator,
  { volume, scene, blending }: FusionLayer,
  base: Uint8Array,
  work: Work,
): Promise<void> {
  if (scene.usesOctree) await volume.ensureOctree(work);
  const { block, free } = leaseImageBlock(images, base.length);
  try {
    const overlay = block.subarray(0, base.length);
    await drawBentScene(pool, scene, overlay, work);
    await pool.run(blendTask, { base, overlay, blending }, Math.ceil(base.length / BYTES_PER_ITEM), work);
  } finally {
    free();
  }
}
