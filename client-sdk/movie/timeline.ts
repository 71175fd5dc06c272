import { mergeRenderParams } from '../../shared/render-params/merge.js';
import { MAX_ZOOM, MIN_ZOOM, type ImageSize } from '../../shared/render-params/schema.js';
import { clamp } from '../adaptors/camera-moves.js';
import type { Neighbor } from './interpolation/neighbors.js';
import { paramsBetween, type Params } from './interpolation/params.js';
import { mix } from './interpolation/values.js';
import type { InterpolationType, MovieMakerKeyFrame } from './key-frame.js';

/** Sums of durations are rounded. A time or a phase this close before a key frame's is taken for it. */
const TOLERANCE = 1e-9;

/** A key frame with every field that any key frame of its movie names. */
interface Key {
  startSeconds: number;
  duration: number;
  interpolation: InterpolationType;
  params: Params;
  phase: number | undefined;
}

const shorterSide = ({ width, height }: ImageSize): number => Math.min(width, height);

/** The same view in a picture of another size. */
export function resized(params: Params, size: ImageSize | undefined): Params {
  if (!size) return params;
  const { zoom, renderImageSize: before = size } = params;
  if (zoom === undefined) return { ...params, renderImageSize: size };
  const scaled = clamp(zoom * (shorterSide(size) / shorterSide(before)), MIN_ZOOM, MAX_ZOOM);
  return { ...params, renderImageSize: size, zoom: scaled };
}

/** What a key frame leaves out stays as it was. Before it is first named, a field has the value that it gets then. */
function complete(keyFrames: readonly MovieMakerKeyFrame[]): Key[] {
  const given = keyFrames.map((keyFrame) => keyFrame.getRenderParams());
  let params = given.reduceRight<Params>(mergeRenderParams, {});
  let phase = keyFrames.find((keyFrame) => keyFrame.phase !== undefined)?.phase;
  let endSeconds = 0;
  const size = params.renderImageSize;
  return keyFrames.map(({ duration, interpolation, phase: ownPhase }, index) => {
    const startSeconds = endSeconds;
    params = mergeRenderParams(params, given[index]!);
    phase = ownPhase ?? phase;
    endSeconds += duration;
    return { startSeconds, duration, interpolation, params: resized(params, size), phase };
  });
}

/** What a movie shows at each moment. It never changes. */
export class Timeline {
  readonly duration: number;
  private readonly keys: Key[];

  constructor(
    keyFrames: readonly MovieMakerKeyFrame[],
    readonly loop: boolean,
  ) {
    this.keys = complete(keyFrames);
    this.duration = keyFrames.reduce((sum, { duration }) => sum + duration, 0);
  }

  /** Of the frames of a loop, the one after the last is the first. Otherwise they reach from the start to the end. */
  secondsOfFrame(index: number, count: number): number {
    return (this.duration * index) / Math.max(this.loop ? count : count - 1, 1);
  }

  paramsAt(seconds: number): Params {
    const { index, from, to, share } = this.stretchAt(seconds);
    if (share === 0) return structuredClone(from.params);
    const neighbor = (key?: Key, stretch?: Key): Neighbor<Params> | undefined =>
      key && stretch?.interpolation === 'smooth' && stretch.duration > 0
        ? { value: key.params, duration: stretch.duration / from.duration }
        : undefined;
    const [earlier, later] = [this.keyAt(index - 1), this.keyAt(index + 2)];
    const around =
      from.interpolation === 'smooth' ? { before: neighbor(earlier, earlier), after: neighbor(later, to) } : undefined;
    return structuredClone(paramsBetween(from.params, to.params, share, around));
  }

  /** Phases pass at an even rate, on a smooth stretch too. */
  phaseAt(seconds: number): number | undefined {
    const { from, to, share } = this.stretchAt(seconds);
    return from.phase === undefined ? undefined : Math.floor(mix(from.phase, to.phase!, share) + TOLERANCE);
  }

  private keyAt(index: number): Key | undefined {
    return this.keys[this.loop ? (index + this.keys.length) % this.keys.length : index];
  }

  private stretchAt(seconds: number): { index: number; from: Key; to: Key; share: number } {
    const { duration, keys } = this;
    const time = this.loop && duration > 0 ? seconds - Math.floor(seconds / duration) * duration : Math.max(seconds, 0);
    const index = keys.findLastIndex(({ startSeconds }) => startSeconds <= time + TOLERANCE);
    const [from, to] = [keys[index]!, this.keyAt(index + 1)];
    const moves = to && from.interpolation !== 'step' && from.duration > 0;
    return { index, from, to: to ?? from, share: moves ? clamp((time - from.startSeconds) / from.duration, 0, 1) : 0 };
  }
}
