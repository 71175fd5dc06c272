import { z } from 'zod';
import { completeChange } from '../../shared/render-params/change.js';
import { maskedFields, RenderParamsMask, type RenderParamsUpdate } from '../../shared/render-params/mask.js';
import { renderParamsChangeSchema, type RenderParams } from '../../shared/render-params/schema.js';
import { validate } from '../../shared/validate.js';

const MAX_SECONDS = 86_400;
/** These steer live views, and would change the quality or move the camera in mid-movie. */
const LIVE_FIELDS =
  RenderParamsMask.DesiredFps |
  RenderParamsMask.MinQualityBias |
  RenderParamsMask.AutoNav |
  RenderParamsMask.AutoNavSpeed;

export const keyFrameSchema = z.strictObject({
  duration: z.number().min(0).max(MAX_SECONDS).default(1),
  interpolation: z.enum(['step', 'linear', 'smooth']).default('linear'),
  phase: z.number().min(0).max(1e9).optional(),
  params: renderParamsChangeSchema,
});

/**
 * How a movie gets from one key frame to the next: in one `step`, at a `linear` pace, or `smooth` at both ends.
 * @useDeclaredType
 */
export type InterpolationType = z.infer<typeof keyFrameSchema>['interpolation'];

/** The render parameters at one moment of a movie, and the way from there to the next key frame. It never changes. */
export class MovieMakerKeyFrame {
  /** Seconds to the next key frame. */
  readonly duration: number;
  /** How the movie gets from here to the next key frame. */
  readonly interpolation: InterpolationType;
  /** For a 4D series. Beyond the last phase it goes round again. */
  readonly phase: number | undefined;
  private readonly params: Partial<RenderParams>;

  /** Lasts a second and is `linear`, unless told otherwise. */
  constructor(params: RenderParamsUpdate, duration?: number, interpolation?: InterpolationType, phase?: number) {
    const fields = maskedFields({ ...maskedFields(params), mask: RenderParamsMask.All & ~LIVE_FIELDS });
    const valid = validate(keyFrameSchema, { params: fields, duration, interpolation, phase }, 'Key frame');
    this.params = completeChange({}, valid.params);
    this.duration = valid.duration;
    this.interpolation = valid.interpolation;
    this.phase = valid.phase;
    Object.freeze(this);
  }

  /** The fields that this key frame names. */
  getRenderParams(): Partial<RenderParams> {
    return structuredClone(this.params);
  }
}
