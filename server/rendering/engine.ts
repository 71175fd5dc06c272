import { VoxcastError } from '../../shared/errors.js';
import type { FrameRequest } from '../../shared/frame.js';
import { volumeFromVoxel } from '../../shared/geometry/volume-space.js';
import type { WireFrame } from '../../shared/protocol/indexed-frame.js';
import type { RayHit } from '../../shared/protocol/methods/engines.js';
import { RenderFlags } from '../../shared/render-params/flags.js';
import { maskOf, RenderParamsMask } from '../../shared/render-params/mask.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import type { ThreadPool } from '../threads/pool.js';
import { eitherSignal, type Work } from '../threads/task.js';
import { leaseImageBlock, type ImageAllocator } from '../volumes/allocators.js';
import type { Segmentation } from '../volumes/labels/segmentation.js';
import type { Volume } from '../volumes/volume.js';
import { Autopilot, type Navigator } from './autopilot.js';
import { Balancer } from './balancer.js';
import type { Curve } from './curved/curve.js';
import { bendScene, drawBentScene } from './curved/curved-scene.js';
import { encodePicture, type Picture } from './encoder.js';
import { EngineParams } from './engine-params.js';
import { drawLayer, type Fusion, type FusionLayer } from './fusion.js';
import { Labeller } from './labelling.js';
import { inRealValues } from './looks.js';
import { Phases } from './phases.js';
import { pick } from './picking.js';
import { Polygons, type Placement, type PolygonFrame } from './polygons/polygons.js';
import { bytesPerPixel, describeScene, indexedIfPossible, type Scene } from './scene.js';
import type { TransferTable } from './transfer-table.js';

/** The fields that the transfer table is built from. */
const TABLE_FIELDS = RenderParamsMask.RenderRanges | RenderParamsMask.Flags;

/** A frame whose `data` may lie in an image buffer. Call `free` once, when it has been sent. */
export interface HeldFrame {
  frame: WireFrame;
  free: () => void;
}

export interface RenderRequest extends FrameRequest {
  /** The receiver can expand a frame that comes with a palette. */
  mayIndex?: boolean;
}

/** A change that the client knows by its number. */
export interface NumberedChange {
  serial: number;
  change: Partial<RenderParams>;
}

/** A volume, or one for each phase, and the parameters to draw it with. */
export class Engine {
  static readonly kind = 'engine';
  /** The frame that `renderStreamed` has started and not yet handed over. */
  streamed?: Promise<HeldFrame>;
  /** Each is told of every change that would alter the next frame. `isFlight` marks the autopilot's. */
  readonly watchers = new Set<(numbered?: NumberedChange, isFlight?: boolean) => void>();
  readonly autopilot: Autopilot;
  private state = new EngineParams();
  private phases = new Phases();
  private fusion?: Fusion;
  private labeller?: Labeller;
  /** One a phase, since a table goes by its volume's stored values. */
  private readonly tables = new Map<Volume, TransferTable>();
  private readonly polygons: Polygons;
  private readonly balancer = new Balancer();
  private readonly lifetime = new AbortController();
  /** Frames are drawn one after another, in the order asked for. Encoding overlaps the next. */
  private lastDrawn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly pool: ThreadPool,
    private readonly images: ImageAllocator,
    navigator: Navigator,
  ) {
    this.autopilot = new Autopilot(this, navigator);
    this.polygons = new Polygons(pool);
  }

  get params(): RenderParams {
    return this.state.current;
  }

  get hasVolume(): boolean {
    return this.phases.volumes.length > 0;
  }

  /** Of several phases, the present one. */
  get volumeShown(): Volume {
    return this.phases.current ?? this.requireVolume();
  }

  /** Whether frames move on from phase to phase. */
  get isPlaying(): boolean {
    return this.phases.isPlaying;
  }

  /** Resolves when every frame asked for so far is drawn, or has failed. */
  get drawn(): Promise<unknown> {
    return this.lastDrawn;
  }

  get released(): AbortSignal {
    return this.lifetime.signal;
  }

  setParams(change: Partial<RenderParams>, serial?: number, placements?: Placement[]): void {
    const state = this.state.withChange(change);
    if (placements) this.polygons.set(placements);
    this.state = state;
    if (maskOf(change) & TABLE_FIELDS) this.tables.clear();
    this.changed(serial ? { serial, change } : undefined);
  }

  /** One volume a phase: none, one, or several on one grid. */
  setVolumes(volumes: Volume[]): void {
    const phases = new Phases(volumes);
    this.state = this.state.withCurve(undefined).withVolume(phases.reference);
    this.tables.clear();
    for (const volume of volumes) volume.retain();
    for (const volume of this.phases.volumes) volume.release();
    this.phases = phases;
    // An overlay belongs to one patient's scan, and must not stay over the next.
    this.setFusion(undefined);
    this.setSegmentation(undefined);
  }

  setSegmentation(segmentation: Segmentation | undefined): void {
    if (segmentation && (this.requireVolume() !== segmentation.volume || this.phases.volumes.length > 1)) {
      const message = 'The labels are of another volume. Give the engine theirs alone, with setVolumeData, first.';
      throw new VoxcastError('invalid-argument', message);
    }
    const earlier = this.labeller;
    this.labeller = segmentation && new Labeller(segmentation, () => this.changed());
    earlier?.release();
    this.changed();
  }

  setFusion(fusion: Fusion | undefined): void {
    fusion?.volume.retain();
    this.fusion?.volume.release();
    this.fusion = fusion;
    this.changed();
  }

  setCurve(curve: Curve | undefined): void {
    if (curve) this.requireVolume();
    this.state = this.state.withCurve(curve);
    this.changed();
  }

  setFramesPerPhase(frames: number): void {
    this.requireVolume();
    this.phases.play(frames);
    this.changed();
  }

  setPhase(phase: number): void {
    this.requireVolume();
    this.phases.hold(phase);
    this.changed();
  }

  requireVolume(): Volume {
    const volume = this.phases.reference;
    if (!volume) throw new VoxcastError('invalid-state', 'The engine has no volume. Call setVolumeData first.');
    return volume;
  }

  /** Renders the state as it is at this call; later changes do not reach the frame. */
  async render(request: RenderRequest, signal?: AbortSignal, minCoarseness = 1): Promise<HeldFrame> {
    const { stage = 'final', compression = 'none', quality } = request;
    // A normalised value means the same in every phase.
    const real = inRealValues(this.params, this.requireVolume());
    const params = { ...real, flags: real.flags | RenderFlags.DontNormalizeTf };
    const { phase, volume } = this.phases.next();
    const coarseness =
      stage === 'interactive' ? Math.max(this.balancer.coarsenessFor(params), minCoarseness) : undefined;
    const { curve } = this.state;
    const inColor = bendScene(
      describeScene(volume, params, coarseness, this.tables.get(volume)),
      curve,
      volume.params,
      params,
    );
    const layer = this.fusion?.layerOver(volume, params, coarseness, curve);
    const polygons = this.polygons.frameFor(volume, params, inColor);
    const mayIndex = request.mayIndex && compression === 'none' && !layer && !polygons;
    if (inColor.table) this.tables.set(volume, inColor.table);

    const stopping = eitherSignal(this.lifetime.signal, signal);
    const work = { priority: stage, signal: stopping.signal };
    const previous = this.lastDrawn;
    const drawn = this.withLabels(volume, inColor, params, async (labelled) => {
      const scene = mayIndex ? indexedIfPossible(labelled) : labelled;
      await previous;
      await this.flyOn();
      if (scene.usesOctree) await volume.ensureOctree(work);
      return { scene, ...(await this.draw(scene, work, layer, polygons)) };
    });
    this.lastDrawn = drawn.then(stopping.end, stopping.end);
    void layer?.volume.use(() => this.lastDrawn);
    const { scene, picture, free, renderMs } = await drawn;
    if (coarseness) this.balancer.observe(params, coarseness, renderMs);

    const frame = { width: picture.width, height: picture.height, compression, stage, phase, renderMs };
    const palette = scene.indexedColors && new Uint8Array(scene.indexedColors.buffer);
    if (compression === 'none') return { frame: { ...frame, encodeMs: 0, palette, data: picture.pixels }, free };
    const started = performance.now();
    const data = await encodePicture(picture, compression, stage, quality).finally(free);
    return { frame: { ...frame, encodeMs: performance.now() - started, data }, free: ignore };
  }

  async shootRay([column, row]: [number, number], work: Work): Promise<RayHit | null> {
    const volume = this.volumeShown;
    const real = inRealValues(this.params, this.requireVolume());
    const params = { ...real, flags: real.flags | RenderFlags.DontNormalizeTf };
    const { width, height } = params.renderImageSize;
    if (!(column >= -0.5 && column <= width && row >= -0.5 && row <= height)) {
      throw new VoxcastError('invalid-argument', `[${column}, ${row}] is not a pixel of a ${width}×${height} picture.`);
    }
    const plain = describeScene(volume, params, undefined, this.tables.get(volume));
    const urgent = { ...work, priority: 'interactive' } as const;
    return this.withLabels(volume, plain, params, async (scene) => {
      if (scene.usesOctree) await volume.ensureOctree(urgent);
      const [hit] = await pick(this.pool, scene, [[column + 0.5 - width / 2, row + 0.5 - height / 2]], urgent);
      if (!hit) return null;
      const [value] = await volume.probe([hit.voxel], urgent);
      return { position: volumeFromVoxel(volume.params).mul(hit.voxel), value: value! };
    });
  }

  release(): void {
    this.lifetime.abort();
    void this.streamed?.then(({ free }) => free(), ignore);
    this.streamed = undefined;
    this.watchers.clear();
    this.polygons.set([]);
    this.setVolumes([]);
  }

  /** Keeps the volume, and any labels as they are, while `use` runs on the scene. */
  private withLabels<Result>(
    volume: Volume,
    scene: Scene,
    params: RenderParams,
    use: (scene: Scene) => Promise<Result>,
  ): Promise<Result> {
    return volume.use(() => this.labeller?.show(scene, params, use) ?? use(scene));
  }

  private changed(numbered?: NumberedChange): void {
    for (const watcher of this.watchers) watcher(numbered);
  }

  /** Moves the camera on for the frame after this one. */
  private async flyOn(): Promise<void> {
    const transform = await this.autopilot.nextCamera();
    if (!transform) return;
    this.state = this.state.withChange({ transform });
    for (const watcher of this.watchers) watcher(undefined, true);
  }

  private async draw(
    scene: Scene,
    work: Work,
    layer?: FusionLayer,
    polygons?: PolygonFrame,
  ): Promise<{ picture: Picture; free: () => void; renderMs: number }> {
    const { width, height } = scene;
    const byteLength = width * height * bytesPerPixel(scene);
    const started = performance.now();
    const { block, free } = leaseImageBlock(this.images, byteLength);
    const pixels = block.subarray(0, byteLength);
    try {
      await drawBentScene(this.pool, scene, pixels, work, polygons);
      if (layer) await drawLayer(this.pool, this.images, layer, pixels, work);
    } catch (error) {
      free();
      throw error;
    }
    return { picture: { width, height, pixels }, free, renderMs: performance.now() - started };
  }
}

function ignore(): void {}
