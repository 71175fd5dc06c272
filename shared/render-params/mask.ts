import { VoxcastError } from '../errors.js';
import type { Matrix44Like } from '../geometry/matrix44.js';
import type { RenderParams } from './schema.js';

/** Chooses fields of the render parameters. Combine with `|`. */
export const RenderParamsMask = {
  /** `renderType`. */
  RenderType: 1 << 0,
  /** `transform`. */
  Transform: 1 << 1,
  /** `zoom`. */
  Zoom: 1 << 2,
  /** `viewAngle`. */
  ViewAngle: 1 << 3,
  /** `renderImageSize`. */
  RenderImageSize: 1 << 4,
  /** `slabThickness`. */
  SlabThickness: 1 << 5,
  /** `renderRangeMin` and `renderRangeMax`. */
  RenderRangeMinMax: 1 << 6,
  /** `renderRanges`. */
  RenderRanges: 1 << 7,
  /** `ambience`, `brightness`, `reflection` and `shininess`. */
  PhongParameters: 1 << 8,
  /** `backColor`. */
  BackColor: 1 << 9,
  /** `flags` and `flagsMask`. */
  Flags: 1 << 10,
  /** `quality`. */
  Quality: 1 << 11,
  /** `raycastingPrecision`. */
  RaycastingPrecision: 1 << 12,
  /** `desiredFps`. */
  DesiredFps: 1 << 13,
  /** `minQualityBias`. */
  MinQualityBias: 1 << 14,
  /** `colorMap`. */
  ColorMap: 1 << 15,
  /** `lightParams`. */
  LightParams: 1 << 16,
  /** `autoNav`. */
  AutoNav: 1 << 17,
  /** `autoNavSpeed`. */
  AutoNavSpeed: 1 << 18,
  /** `frontSlabPolygonTransparency`. */
  FrontSlabPolygonTransparency: 1 << 19,
  /** `rearSlabPolygonTransparency`. */
  RearSlabPolygonTransparency: 1 << 20,
  /** `transferFunctions`. */
  TransferFunctions: 1 << 21,
  /** `cutPlanes`. */
  CutPlanes: 1 << 22,
  /** `gradInsenSlab`. */
  GradInsenSlab: 1 << 23,
  /** `interpolation`. */
  Interpolation: 1 << 24,
  /** `stereoMode` and `stereoSeparation`. */
  StereoMode: 1 << 25,
  /** `ambientOcclusion` and `shadows`. */
  Shadows: 1 << 26,
  /** Every field, those of later releases too. */
  All: 0x7fffffff,
} as const;

const BIT_OF_FIELD: Record<keyof RenderParams, number> = {
  renderType: RenderParamsMask.RenderType,
  transform: RenderParamsMask.Transform,
  zoom: RenderParamsMask.Zoom,
  viewAngle: RenderParamsMask.ViewAngle,
  renderImageSize: RenderParamsMask.RenderImageSize,
  slabThickness: RenderParamsMask.SlabThickness,
  cutPlanes: RenderParamsMask.CutPlanes,
  gradInsenSlab: RenderParamsMask.GradInsenSlab,
  interpolation: RenderParamsMask.Interpolation,
  stereoMode: RenderParamsMask.StereoMode,
  stereoSeparation: RenderParamsMask.StereoMode,
  renderRangeMin: RenderParamsMask.RenderRangeMinMax,
  renderRangeMax: RenderParamsMask.RenderRangeMinMax,
  colorMap: RenderParamsMask.ColorMap,
  renderRanges: RenderParamsMask.RenderRanges,
  transferFunctions: RenderParamsMask.TransferFunctions,
  ambience: RenderParamsMask.PhongParameters,
  brightness: RenderParamsMask.PhongParameters,
  reflection: RenderParamsMask.PhongParameters,
  shininess: RenderParamsMask.PhongParameters,
  ambientOcclusion: RenderParamsMask.Shadows,
  shadows: RenderParamsMask.Shadows,
  lightParams: RenderParamsMask.LightParams,
  backColor: RenderParamsMask.BackColor,
  flags: RenderParamsMask.Flags,
  flagsMask: RenderParamsMask.Flags,
  quality: RenderParamsMask.Quality,
  raycastingPrecision: RenderParamsMask.RaycastingPrecision,
  desiredFps: RenderParamsMask.DesiredFps,
  minQualityBias: RenderParamsMask.MinQualityBias,
  autoNav: RenderParamsMask.AutoNav,
  autoNavSpeed: RenderParamsMask.AutoNavSpeed,
  frontSlabPolygonTransparency: RenderParamsMask.FrontSlabPolygonTransparency,
  rearSlabPolygonTransparency: RenderParamsMask.RearSlabPolygonTransparency,
};

/** What `setRenderParams` takes: any of the fields. With a `mask`, only the masked ones apply. */
export interface RenderParamsUpdate extends Partial<Omit<RenderParams, 'transform'>> {
  /** The camera. Its columns are screen right, screen down, the view direction and the position. */
  transform?: Matrix44Like;
  /** `RenderParamsMask` bits. Without it, every field that is present applies. */
  mask?: number;
}

function bitOf(field: string): number {
  if (Object.hasOwn(BIT_OF_FIELD, field)) return BIT_OF_FIELD[field as keyof RenderParams];
  throw new VoxcastError('invalid-argument', `${JSON.stringify(field)} is not a render parameter.`);
}

/** The mask of the fields that are present. */
export function maskOf(params: Partial<RenderParams>): number {
  return Object.keys(params).reduce((mask, field) => mask | bitOf(field), 0);
}

/** The masked fields of an engine's state. Those of a later daemon, which this release cannot set, are left out. */
export function maskedState(state: Partial<RenderParams>, mask?: number): Partial<RenderParams> {
  const known = Object.entries(state).filter(([field]) => Object.hasOwn(BIT_OF_FIELD, field));
  return maskedFields({ ...Object.fromEntries(known), mask });
}

/** The fields of an update that apply, as plain data. */
export function maskedFields(update: RenderParamsUpdate): Partial<RenderParams> {
  if (typeof update !== 'object' || update === null) {
    throw new VoxcastError('invalid-argument', 'Render parameters must be an object.');
  }
  const { mask = RenderParamsMask.All, ...fields } = update;
  if (!Number.isInteger(mask) || mask < 0) {
    throw new VoxcastError('invalid-argument', 'mask: expected a set of RenderParamsMask bits.');
  }
  const chosen = Object.entries(fields).filter(([field, value]) => value !== undefined && bitOf(field) & mask);
  const change = Object.fromEntries(chosen) as Partial<RenderParams>;
  if (change.transform) change.transform = Array.from(change.transform);
  return change;
}
