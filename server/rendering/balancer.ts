import type { RenderParams } from '../../shared/render-params/schema.js';

/** With balancing off, interactive frames have a ray for every second pixel. */
const FIXED_COARSENESS = 2;
/** `minQualityBias` of 256, 512 and 768 allows rays 3, 6 and 9 pixels apart. */
const BIAS_PER_COARSENESS = 256 / 3;
/** A change aims at this share of the frame's time, in the middle of the band that causes no change. */
const AIM = 0.75;
/** Frames quicker than this share of their time have room to be finer. */
const ROOM = 0.5;
/** Frames that must agree before quality rises, or falls for a small excess. One odd frame changes nothing. */
const AGREEING_FRAMES = 2;
/** A first frame, or one this many times over its time, is acted on at once. */
const FAR_OVER = 3;

/** Steers interactive frames to `desiredFps` by their coarseness: the pixels from one ray to the next. */
export class Balancer {
  private coarseness = FIXED_COARSENESS;
  /** The shares of their time that the latest frames at this coarseness took. */
  private loads: number[] = [];

  coarsenessFor({ desiredFps, minQualityBias, renderType }: RenderParams): number {
    // A slice is quick at any size.
    if (renderType === 'mpr') return 1;
    return desiredFps === 0 ? FIXED_COARSENESS : Math.min(this.coarseness, minQualityBias / BIAS_PER_COARSENESS);
  }

  observe(params: RenderParams, coarseness: number, renderMs: number): void {
    if (params.desiredFps === 0 || params.renderType === 'mpr' || coarseness !== this.coarsenessFor(params)) return;
    const load = (renderMs * params.desiredFps) / 1000;
    this.loads = [...this.loads, load].slice(-AGREEING_FRAMES);
    const agreed = this.loads.length === AGREEING_FRAMES;
    const [least, most] = [Math.min(...this.loads), Math.max(...this.loads)];
    if (least > (agreed ? 1 : FAR_OVER)) this.correct(coarseness, least);
    else if (agreed && most < ROOM) this.correct(coarseness, most);
  }

  /** Time goes with the number of rays, which goes with the inverse square of the coarseness. */
  private correct(coarseness: number, load: number): void {
    this.coarseness = Math.max(coarseness * Math.sqrt(load / AIM), 1);
    this.loads = [];
  }
}
