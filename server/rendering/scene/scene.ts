import {
  AVERAGE,
  COMPOSITE,
  CUBIC,
  GREY_LEVELS,
  LINEAR,
  MAXIMUM,
  MINIMUM,
  NEAREST,
  SLICE,
} from '../../../native/constants.js';
import type { RenderParams, RenderType } from '../../../shared/render-params/schema.js';
import { storedValue, type Coding } from '../../volumes/coding.js';
import type { Storage } from '../../volumes/layout.js';
import type { Volume } from '../../volumes/volume.js';
import { describeCamera, type Camera } from './camera.js';
import { describeCuts, type Cuts } from './cuts.js';
import { effortFor, type Effort, type Savings } from './effort.js';
import type { Labelling } from './labelling.js';
import { describeLighting, type Lighting } from './lighting.js';
import { inRealValues } from '../presets/fitting.js';
import { describeOcclusion, isOccluded, slabFaces, type Occlusion } from './occlusion.js';
import { buildPalette, packPixel } from './palette.js';
import { buildTransferTable, type TransferTable } from './transfer-table.js';

/** All that the threads need to draw one frame. It never changes. */
export interface Scene {
  storage: Storage;
  width: number;
  height: number;
  /** One of the modes of native/constants.ts. */
  mode: number;
  usesOctree: boolean;
  coding: Coding;
  camera: Camera;
  cuts: Cuts;
  /** One of those of native/constants.ts. */
  interpolation: number;
  effort: Effort;
  savings?: Savings;
  background: number;
  /** For lit ray casting. */
  table?: TransferTable;
  lighting?: Lighting;
  occlusion?: Occlusion;
  labelling?: Labelling;
  /** For slices and projections. */
  grey?: GreyWindow;
  /** Set where a pixel is drawn as one byte, an index into these colours. Otherwise it is RGBA. */
  indexedColors?: Uint32Array;
}

interface GreyWindow {
  /** In stored values. */
  window: [low: number, high: number, levelsPerValue: number];
  palette: Uint32Array;
  fades: boolean;
}

const INTERPOLATIONS = { nearest: NEAREST, linear: LINEAR, cubic: CUBIC };

function modeOf(type: RenderType, { depthMm }: Camera): number {
  if (type === 'parallel' || type === 'perspective') return COMPOSITE;
  if (depthMm === 0) return SLICE;
  return type.endsWith('minip') ? MINIMUM : type.endsWith('average') ? AVERAGE : MAXIMUM;
}

function describeGrey(params: RenderParams, coding: Coding, inverted = false): GreyWindow {
  const [low, high] = [storedValue(coding, params.renderRangeMin), storedValue(coding, params.renderRangeMax)];
  return {
    window: [low, high, (GREY_LEVELS - 1) / (high - low)],
    palette: buildPalette(params.colorMap, inverted),
    fades: params.renderType.endsWith('faded-mip'),
  };
}

export interface SceneOptions {
  /** Makes it an interactive frame, with this many pixels from one ray to the next. */
  coarseness?: number;
  /** One built earlier for the same transfer function and volume. */
  table?: TransferTable;
  /** A factor on the number of rays for ambient occlusion and shadows. */
  refinement?: number;
}

export function describeScene(volume: Volume, given: RenderParams, options: SceneOptions = {}): Scene {
  const { coarseness, table, refinement = 1 } = options;
  const params = inRealValues(given, volume);
  const shrink = coarseness ?? 1;
  const width = Math.ceil(params.renderImageSize.width / shrink);
  const height = Math.ceil(params.renderImageSize.height / shrink);
  const camera = describeCamera(volume.params, params, { width, height });
  const mode = modeOf(params.renderType, camera);
  const scene: Scene = {
    storage: volume.storage,
    width,
    height,
    mode,
    usesOctree: mode !== SLICE && mode !== AVERAGE,
    coding: volume.coding,
    camera,
    cuts: describeCuts(volume.params, params),
    interpolation: INTERPOLATIONS[params.interpolation],
    ...effortFor(params, mode === COMPOSITE, coarseness === undefined ? 'final' : 'interactive'),
    background: packPixel(params.backColor),
  };
  if (mode !== COMPOSITE) return { ...scene, grey: describeGrey(params, volume.coding, volume.params.inverted) };
  const lighting = describeLighting(volume.params, params, camera.forward);
  const lit = { ...scene, table: table ?? buildTransferTable(params.renderRanges, volume.coding), lighting };
  if (coarseness !== undefined || !isOccluded(params)) return lit;
  return {
    ...lit,
    cuts: describeCuts(volume.params, { ...params, cutPlanes: [...params.cutPlanes, ...slabFaces(params, camera)] }),
    occlusion: describeOcclusion(volume.params, params, lighting, refinement),
  };
}

/** The same picture at one byte a pixel, if its palette has all of its colours. */
export function indexedIfPossible(scene: Scene): Scene {
  const background = scene.grey?.palette.indexOf(scene.background) ?? -1;
  if (!scene.grey || background < 0 || scene.labelling?.overlayColors) return scene;
  return { ...scene, background, indexedColors: scene.grey.palette };
}

export function bytesPerPixel(scene: Scene): number {
  return scene.indexedColors ? 1 : 4;
}
