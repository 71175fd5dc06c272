import { VoxcastError } from '../../shared/errors.js';
import type { ImageSize, RenderParams } from '../../shared/render-params/schema.js';
import { MovieMakerKeyFrame } from './key-frame.js';
import { resized, Timeline } from './timeline.js';

function checked(keyFrame: MovieMakerKeyFrame): MovieMakerKeyFrame {
  if (keyFrame instanceof MovieMakerKeyFrame) return keyFrame;
  throw new VoxcastError('invalid-argument', 'A movie takes key frames. Make one with new MovieMakerKeyFrame(params).');
}

function checkIndex(index: number, count: number): void {
  if (Number.isInteger(index) && index >= 0 && index < count) return;
  const remedy = count > 0 ? `Choose 0 to ${count - 1}.` : 'The movie has none.';
  throw new VoxcastError('invalid-argument', `There is no key frame ${String(index)}. ${remedy}`);
}

function checkSeconds(seconds: number): number {
  if (Number.isFinite(seconds)) return seconds;
  throw new VoxcastError('invalid-argument', 'A time in a movie is a number of seconds.');
}

/** Key frames in order, and the frames between them. Indices count key frames, from 0. */
export class Movie {
  /** Whether the last key frame leads back to the first. Otherwise it is held for its duration. */
  loop: boolean;
  private keyFrames: readonly MovieMakerKeyFrame[];
  private cached?: { keyFrames: readonly MovieMakerKeyFrame[]; timeline: Timeline };

  /** Without `loop`, the movie ends on its last key frame. */
  constructor(keyFrames: Iterable<MovieMakerKeyFrame> = [], { loop = false }: { loop?: boolean } = {}) {
    this.keyFrames = [...keyFrames].map(checked);
    this.loop = loop;
  }

  /** The number of key frames. */
  getNumFrames(): number {
    return this.keyFrames.length;
  }

  /** In seconds. */
  getDuration(): number {
    return this.keyFrames.reduce((sum, { duration }) => sum + duration, 0);
  }

  /** The key frames in order, as a new array. */
  getKeyFrames(): MovieMakerKeyFrame[] {
    return [...this.keyFrames];
  }

  /** It throws `invalid-argument` for an index that the movie does not have. */
  getKeyFrame(index: number): MovieMakerKeyFrame {
    checkIndex(index, this.keyFrames.length);
    return this.keyFrames[index]!;
  }

  /** Puts a key frame at the end. */
  addFrame(keyFrame: MovieMakerKeyFrame): void {
    this.insertFrame(this.keyFrames.length, keyFrame);
  }

  /** Puts a key frame at `index`, and moves the later ones up. */
  insertFrame(index: number, keyFrame: MovieMakerKeyFrame): void {
    checkIndex(index, this.keyFrames.length + 1);
    this.keyFrames = this.keyFrames.toSpliced(index, 0, checked(keyFrame));
  }

  /** Replaces the key frame at `index`. */
  setFrame(index: number, keyFrame: MovieMakerKeyFrame): void {
    checkIndex(index, this.keyFrames.length);
    this.keyFrames = this.keyFrames.with(index, checked(keyFrame));
  }

  /** Takes the key frame at `index` out, and gives it. */
  removeFrame(index: number): MovieMakerKeyFrame {
    const removed = this.getKeyFrame(index);
    this.keyFrames = this.keyFrames.toSpliced(index, 1);
    return removed;
  }

  /** The key frame at `from` ends up at `to`. */
  moveFrame(from: number, to: number): void {
    checkIndex(to, this.keyFrames.length);
    this.insertFrame(to, this.removeFrame(from));
  }

  /** The interpolated parameters at a time, for `setRenderParams`. With a `size`, they show the same view at that size. */
  getFrame(seconds: number, size?: ImageSize): Partial<RenderParams> {
    return resized(this.timeline.paramsAt(checkSeconds(seconds)), size);
  }

  /** The phase at a time, if any key frame names one. Take it modulo the number of phases. */
  getPhase(seconds: number): number | undefined {
    return this.timeline.phaseAt(checkSeconds(seconds));
  }

  /** @internal */
  get timeline(): Timeline {
    const { keyFrames, loop } = this;
    if (keyFrames.length === 0) throw new VoxcastError('invalid-state', 'The movie has no key frames. Add one first.');
    if (this.cached?.keyFrames !== keyFrames || this.cached.timeline.loop !== loop) {
      this.cached = { keyFrames, timeline: new Timeline(keyFrames, loop) };
    }
    return this.cached.timeline;
  }
}
