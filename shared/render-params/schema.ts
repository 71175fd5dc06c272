import { z } from 'zod';
import { frameSchema, vectorSchema } from '../geometry/schemas.js';
import { ALL_FLAGS } from './flags.js';

export const RENDER_TYPES = [
  'parallel',
  'perspective',
  'mpr',
  'thin-mip',
  'thin-minip',
  'thin-average',
  'thin-faded-mip',
  'thick-mip',
  'thick-minip',
  'thick-average',
  'thick-faded-mip',
] as const;

export const MAX_IMAGE_SIDE = 4096;
export const TRANSFER_FUNCTION_COUNT = 8;
export const MAX_ZOOM = 700;
export const MIN_ZOOM = 0.001;
export const MAX_AUTO_NAV_SPEED = 16;

const level = z.number().min(0).max(255);
const color = z.tuple([level, level, level]);
export { color as colorSchema };
const value = z.number().min(-1e30).max(1e30);
const coefficient = z.number().min(-1e12).max(1e12);
const side = z.int().min(1).max(MAX_IMAGE_SIDE);
const flagBits = z.int().refine((bits) => (bits & ALL_FLAGS) === bits, { message: 'not a set of RenderFlags' });

const pointSchema = z.strictObject({
  value,
  /** The opacity of one millimetre. */
  opacity: z.number().min(0).max(1),
  color,
  /** False shows the colour as it is, unshaded. */
  lighting: z.boolean().optional(),
});

const rangeSchema = z.strictObject({
  enabled: z.boolean().optional(),
  points: z
    .array(pointSchema)
    .min(2)
    .max(50)
    .refine((points) => points.every((point, index) => point.value >= (points[index - 1] ?? point).value), {
      message: 'points must be in order of rising value',
    }),
});

const rangesSchema = z.array(rangeSchema).max(8);

const numberedFunctionSchema = z.strictObject({
  index: z
    .int()
    .min(1)
    .max(TRANSFER_FUNCTION_COUNT - 1),
  /** `null` has the function follow `renderRanges`, as it does at first. */
  ranges: rangesSchema.nullable(),
});

const lightSchema = z.strictObject({
  /** The way that the light travels: in the camera's axes (right, down, ahead), or in volume space. */
  direction: vectorSchema.refine((vector) => Math.hypot(...vector) > 1e-6, { message: 'the direction has no length' }),
  attachment: z.enum(['camera', 'dataset']),
});

const cutPlaneSchema = z.strictObject({
  /** Keeps the side where `ax + by + cz + d > 0`, in volume space. */
  plane: z
    .tuple([coefficient, coefficient, coefficient, coefficient])
    .refine(([a, b, c]) => Math.hypot(a, b, c) > 1e-9, { message: 'a, b and c cannot all be 0' }),
  enabled: z.boolean().optional(),
});

/** docs/render-parameters.md describes every field. */
export const renderParamsSchema = z.strictObject({
  renderType: z.enum(RENDER_TYPES),
  transform: frameSchema,
  zoom: z.number().min(MIN_ZOOM).max(MAX_ZOOM),
  viewAngle: z.number().min(1).max(170),
  renderImageSize: z.strictObject({ width: side, height: side }),
  slabThickness: z.number().min(0).max(1e6),
  cutPlanes: z.array(cutPlaneSchema).max(16),
  gradInsenSlab: z.number().min(0).max(4096),
  interpolation: z.enum(['nearest', 'linear', 'cubic']),
  stereoMode: z.enum(['none', 'left', 'right']),
  stereoSeparation: z.number().min(0).max(1),
  renderRangeMin: value,
  renderRangeMax: value,
  colorMap: z.array(color).min(2).max(256).nullable(),
  renderRanges: rangesSchema,
  transferFunctions: z.array(numberedFunctionSchema).max(TRANSFER_FUNCTION_COUNT - 1),
  ambience: level,
  brightness: level,
  reflection: level,
  shininess: level,
  lightParams: lightSchema,
  ambientOcclusion: z.number().min(0).max(1),
  shadows: z.number().min(0).max(1),
  backColor: color,
  flags: flagBits,
  flagsMask: flagBits,
  quality: z.enum(['low', 'medium', 'high', 'best']),
  raycastingPrecision: z.union([z.literal(0), z.number().min(0.25).max(32)], {
    error: 'expected 0 for automatic, or 0.25 to 32 samples a voxel',
  }),
  desiredFps: z.number().min(0).max(1000),
  minQualityBias: z.number().min(256).max(768),
  autoNav: z.boolean(),
  autoNavSpeed: z.number().min(-MAX_AUTO_NAV_SPEED).max(MAX_AUTO_NAV_SPEED),
  frontSlabPolygonTransparency: level,
  rearSlabPolygonTransparency: level,
});

export const renderParamsChangeSchema = renderParamsSchema.partial();

/** The whole state of an engine. */
export type RenderParams = z.infer<typeof renderParamsSchema>;
export type RenderType = RenderParams['renderType'];
export type RenderQuality = RenderParams['quality'];
export type RenderRange = z.infer<typeof rangeSchema>;
export type RenderRangePoint = z.infer<typeof pointSchema>;
export type CutPlane = z.infer<typeof cutPlaneSchema>;
export type Color = z.infer<typeof color>;
export type ImageSize = RenderParams['renderImageSize'];
