import { VoxcastError } from '../../shared/errors.js';
import type { Frame, FrameRequest } from '../../shared/frame.js';
import { maskOf, RenderParamsMask } from '../../shared/render-params/mask.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import type { ThreadPool } from '../threads/pool.js';
import type { Work } from '../threads/task.js';
import { leaseImageBlock, type ImageAllocator } from '../volumes/allocators.js';
import type { Volume } from '../volumes/volume.js';
import { Balancer } from './balancer.js';
import { encodePicture, type Picture } from './encoder.js';
import { EngineParams } from './engine-params.js';
import { describeScene, type Scene } from './scene.js';
import { drawScene } from './tiles.js';
import type { TransferTable } from './transfer-table.js';

/** The fields that the transfer table is built from. */
const TABLE_FIELDS = RenderParamsMask.RenderRanges | RenderParamsMask.Flags;

/** A frame whose `data` may lie in an image buffer. Call `free` once, when it has been sent. */
export interface HeldFrame {
  frame: Frame;
  free: () => void;
}

/** A volume and the parameters to draw it with. */
export class Engine {
  static readonly kind = 'engine';
  /** The frame that `renderStreamed` has started and not yet handed over. */
  streamed?: Promise<HeldFrame>;
  private state = new EngineParams();
  private volume?: Volume;
  private table?: TransferTable;
  private readonly balancer = new Balancer();
  private readonly lifetime = new AbortController();
  /** Frames are drawn one after another, in the order asked for. Encoding overlaps the next. */
  private lastDrawn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly pool: ThreadPool,
    private readonly images: ImageAllocator,
  ) {}

  get params(): RenderParams {
    return this.state.current;
  }

  setParams(change: Partial<RenderParams>): void {
    this.state = this.state.withChange(change);
    if (maskOf(change) & TABLE_FIELDS) this.table = undefined;
  }

  setVolume(volume: Volume | undefined): void {
    this.state = this.state.withVolume(volume);
    this.table = undefined;
    volume?.retain();
    this.volume?.release();
    this.volume = volume;
  }

  requireVolume(): Volume {
    if (!this.volume) throw new VoxcastError('invalid-state', 'The engine has no volume. Call setVolumeData first.');
    return this.volume;
  }

  /** Renders the state as it is at this call; later changes do not reach the frame. */
  async render(request: FrameRequest, signal?: AbortSignal): Promise<HeldFrame> {
    const { stage = 'final', compression = 'none', quality } = request;
    const { params } = this;
    const volume = this.requireVolume();
    const coarseness = stage === 'interactive' ? this.balancer.coarsenessFor(params) : undefined;
    const scene = describeScene(volume, params, coarseness, this.table);
    this.table = scene.table ?? this.table;

    const work = { priority: stage, signal: AbortSignal.any([this.lifetime.signal, ...(signal ? [signal] : [])]) };
    const previous = this.lastDrawn;
    const drawn = volume.use(async () => {
      await previous;
      if (scene.usesOctree) await volume.ensureOctree(work);
      return this.draw(scene, work);
    });
    this.lastDrawn = drawn.then(ignore, ignore);
    const { picture, free, renderMs } = await drawn;
    if (coarseness) this.balancer.observe(params, coarseness, renderMs);

    const frame = { width: picture.width, height: picture.height, compression, stage, phase: 0, renderMs };
    if (compression === 'none') return { frame: { ...frame, encodeMs: 0, data: picture.pixels }, free };
    const started = performance.now();
    const data = await encodePicture(picture, compression, stage, quality).finally(free);
    return { frame: { ...frame, encodeMs: performance.now() - started, data }, free: ignore };
  }

  release(): void {
    this.lifetime.abort();
    void this.streamed?.then(({ free }) => free(), ignore);
    this.streamed = undefined;
    this.setVolume(undefined);
  }

  private async draw(scene: Scene, work: Work): Promise<{ picture: Picture; free: () => void; renderMs: number }> {
    const { width, height } = scene;
    const byteLength = width * height * 4;
    const started = performance.now();
    const { block, free } = leaseImageBlock(this.images, byteLength);
    const pixels = block.subarray(0, byteLength);
    try {
      await drawScene(this.pool, scene, pixels, work);
    } catch (error) {
      free();
      throw error;
    }
    return { picture: { width, height, pixels }, free, renderMs: performance.now() - started };
  }
}

function ignore(): void {}
