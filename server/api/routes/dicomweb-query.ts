// The parameters of DICOM PS3.18, sections 8.3.5.1 and 8.3.5.3, and what they mean in ours.
import { z } from 'zod';
import { VoxcastError } from '../../../shared/errors.js';
import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, cross, length, normalize, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';
import { standardView } from '../../../shared/geometry/views.js';
import { pathSchema } from '../../../shared/protocol/method.js';
import { RenderFlags } from '../../../shared/render-params/flags.js';
import { MAX_IMAGE_SIDE, type Color, type RenderParams } from '../../../shared/render-params/schema.js';
import { validate } from '../../../shared/validate.js';
import { TAG } from '../../formats/dicom/tags.js';
import { quote } from '../../formats/faults.js';
import { IN_REAL_VALUES } from './picture.js';
import { listOf, numberIn, qualityParameter, slabParameter, vectorParameter } from './query.js';
import { hasRegion, SOURCE_SIDE } from './viewport.js';

const VIEW_OF_ORIENTATION = {
  a: 'anterior',
  p: 'posterior',
  r: 'right',
  l: 'left',
  h: 'superior',
  f: 'inferior',
} as const;
const PROJECTION_OF_METHOD = { maximum_ip: 'mip', minimum_ip: 'minip', average_ip: 'average' } as const;
/** These choose the images that make the volume. To ignore one would show other data than was asked for. */
const REFUSED = ['volumeinputreference', 'match'];
/** A sigmoid window is within a grey level of black and white this many widths from its centre. */
const SIGMOID_REACH = 1.5;
const MAX_WARNING_LENGTH = 300;

const side = z.int().min(1).max(MAX_IMAGE_SIDE);
/** An elided value is empty. */
const regionValue = z.preprocess((value) => (value === '' ? undefined : value), z.number().optional()).optional();
/** The standard lets a list be given with commas, or by repeating its parameter. */
const joined = z.preprocess((value) => (Array.isArray(value) ? value.join() : value), z.string());

export const dicomwebQuerySchema = z.object({
  renderingmethod: z
    .enum(['volume_rendered', 'maximum_ip', 'minimum_ip', 'average_ip'])
    .optional()
    .describe('By default volume_rendered in 3D, and average_ip for a slab'),
  orientation: z
    .enum(['a', 'p', 'r', 'l', 'h', 'f'])
    .optional()
    .describe('The side that the camera sees; a by default'),
  viewpointposition: vectorParameter.optional().describe('x,y,z of the camera, in patient coordinates'),
  viewpointlookat: vectorParameter
    .optional()
    .describe("x,y,z in the middle of the picture; by default the volume's centre"),
  viewpointup: vectorParameter.optional().describe('x,y,z: up in the picture; by default superior, or else anterior'),
  mprslab: slabParameter.optional().describe('mm, centred on viewpointlookat; renderedmpr only'),
  viewport: listOf(z.tuple([side, side, regionValue, regionValue, regionValue, regionValue]))
    .optional()
    .describe('width,height in pixels, 512,512 by default; then maybe x,y,width,height of a region to enlarge'),
  window: listOf(z.tuple([z.number(), z.number().positive(), z.enum(['linear', 'linear-exact', 'sigmoid']).optional()]))
    .optional()
    .describe('center,width,function; not with volume_rendered'),
  quality: qualityParameter.optional().describe('Of JPEG and WebP; 92 by default'),
  accept: joined.optional().describe('Preferred to the Accept header'),
  charset: joined.optional().describe('Text is always in utf-8'),
  annotation: joined
    .refine((text) => /^[\w-]+(,[\w-]+)*$/.test(text), 'expected keywords')
    .optional()
    .describe('Nothing is annotated, and a Warning header says so'),
  iccprofile: z
    .enum(['no', 'yes', 'srgb', 'adobergb', 'rommrgb'])
    .optional()
    .describe('No profile is embedded, and unless this is no, a Warning header says so'),
  renderedvolumetricmetadata: z.literal('yes').optional().describe('Gives the applied parameters, as DICOM JSON'),
  preset: z.string().optional().describe('Not in the standard: a built-in look, or a preset file'),
  phase: numberIn(z.int().nonnegative()).optional().describe('Not in the standard: the time point, from 0'),
  path: pathSchema.optional().describe('Not in the standard: the folder, or the pacs:NAME, that holds the series'),
});

export type Query = z.output<typeof dicomwebQuerySchema> & { kind: 'MPR' | '3D_RENDERING' } & {
  renderingmethod: string;
};

const invalid = (message: string): VoxcastError => new VoxcastError('invalid-argument', message);

export function readQuery(kind: Query['kind'], text: object): Query {
  // The standard's examples name an attribute to be matched as a parameter of its own.
  const refused = Object.keys(text).find(
    (name) => REFUSED.includes(name) || Object.hasOwn(TAG, name) || /^[\dA-F]{8}$/i.test(name),
  );
  if (refused) throw invalid(`Choosing images by ${quote(refused)} is not supported. Leave it out.`);
  const query = validate(dicomwebQuerySchema, { ...text }, 'The query');
  const { renderingmethod = kind === 'MPR' ? 'average_ip' : 'volume_rendered', mprslab, window } = query;
  if (query.orientation && (query.viewpointposition ?? query.viewpointlookat ?? query.viewpointup)) {
    throw invalid('Give orientation or the viewpoint parameters, not both.');
  }
  if (mprslab && kind !== 'MPR') throw invalid('mprslab goes with renderedmpr.');
  if (renderingmethod === 'volume_rendered') {
    if (window) throw invalid('window does not apply to volume_rendered. Choose a look with preset.');
    if (kind === 'MPR' && !mprslab)
      throw invalid('A plane cannot be volume_rendered. Give it a thickness with mprslab.');
  }
  if (window && (window[2] ?? 'linear') === 'linear' && window[1] < 1) {
    throw invalid('A linear window is at least 1 wide. Use linear-exact; and give the centre first, then the width.');
  }
  return { ...query, kind, renderingmethod };
}

/** The texts of the Warning headers, for what was asked and is not done. The standard has such parameters ignored. */
export function warningsOf({ annotation, iccprofile = 'no' }: Query, text: object): string[] {
  const ignored = Object.keys(text).filter((name) => !Object.hasOwn(dicomwebQuerySchema.shape, name));
  if (iccprofile !== 'no') ignored.push('iccprofile');
  const names = ignored.map((name) => name.replace(/[^\w.-]/g, '?')).join();
  return [
    annotation && `The following annotation values are not supported: ${annotation}`,
    names && `The following parameters are not supported: ${names}`,
  ].flatMap((warning) => (warning ? `299 voxcast: ${warning.slice(0, MAX_WARNING_LENGTH)}` : []));
}

/** PS3.3, section C.11.2.1.2. */
function windowOf([center, width, shape = 'linear']: NonNullable<Query['window']>): Partial<RenderParams> {
  const spanning = (middle: number, half: number): Partial<RenderParams> => ({
    renderRangeMin: middle - half,
    renderRangeMax: middle + half,
  });
  // At a width of 1 it is a threshold, and our window needs some width.
  if (shape === 'linear') return spanning(center - 0.5, Math.max(width - 1, 1e-3) / 2);
  if (shape === 'linear-exact') return spanning(center, width / 2);
  const colorMap = Array.from({ length: 256 }, (_, step): Color => {
    const grey = 255 / (1 + Math.exp(-4 * SIGMOID_REACH * (step / 127.5 - 1)));
    return [grey, grey, grey];
  });
  return { ...spanning(center, SIGMOID_REACH * width), colorMap };
}

export function paramsOf({ kind, renderingmethod, mprslab, viewport, window }: Query): Partial<RenderParams>[] {
  const [width, height] = !viewport || hasRegion(viewport) ? [SOURCE_SIDE, SOURCE_SIDE] : viewport;
  const projection = renderingmethod === 'volume_rendered' ? undefined : PROJECTION_OF_METHOD[renderingmethod];
  const thick = projection ? (`thick-${projection}` as const) : 'parallel';
  const thin = projection ? (`thin-${projection}` as const) : 'parallel';
  return [
    {
      renderType: kind !== 'MPR' ? thick : mprslab ? thin : 'mpr',
      renderImageSize: { width, height },
      ...(mprslab && { slabThickness: mprslab }),
      flags: mprslab ? RenderFlags.UseSlabParallel : 0,
      flagsMask: RenderFlags.UseSlabParallel | RenderFlags.UseSlabMip,
    },
    ...(window ? [{ ...windowOf(window), ...IN_REAL_VALUES }] : []),
  ];
}

/** A camera in patient coordinates. The projection is orthographic, so its distance has no effect. */
export interface Viewpoint {
  view: Matrix44;
  position: Vector3;
  lookAt: Vector3;
}

export function viewpointOf(query: Query, center: Vector3, distance: number): Viewpoint {
  const { orientation = 'a', viewpointlookat: lookAt = center } = query;
  const standard = standardView(VIEW_OF_ORIENTATION[orientation]);
  const position = query.viewpointposition ?? add(lookAt, scale(standard.getZVector(), -distance));
  if (length(subtract(lookAt, position)) < 1e-6) throw invalid('viewpointposition and viewpointlookat must differ.');
  const forward = normalize(subtract(lookAt, position));
  const up = query.viewpointup ?? (Math.abs(forward[2]) > 0.999 ? [0, -1, 0] : [0, 0, 1]);
  const across = cross(forward, up);
  if (!(length(across) > 1e-6 * length(up))) throw invalid('viewpointup must not be zero, nor lie along the view.');
  const right = normalize(across);
  return { view: new Matrix44(right, cross(forward, right), forward, [0, 0, 0]), position, lookAt };
}
