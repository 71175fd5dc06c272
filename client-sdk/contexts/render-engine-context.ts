import type { Frame, FrameRequest } from '../../shared/frame.js';
import { maskedFields, type RenderParamsUpdate } from '../../shared/render-params/mask.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import type { OctreeContext } from './octree-context.js';
import { handleOn, ResourceContext } from './resource-context.js';
import type { VolumeDataContext } from './volume-data-context.js';

/** Renders frames on request. Calls take effect in the order that they are made, awaited or not. */
export class RenderEngineContext extends ResourceContext {
  /**
   * Chooses the volume, or none. The octree is built when a frame first needs it, unless `createOctree` has done so.
   * The camera and the look are fitted to the volume, but for the fields that you have set.
   */
  async setVolumeData(volume: VolumeDataContext | null, octree?: OctreeContext | null): Promise<void> {
    const { connection, handle: engine } = this;
    await connection.call('setVolumeData', {
      engine,
      volume: volume === null ? null : handleOn(connection, volume, 'volume'),
      octree: octree ? handleOn(connection, octree, 'octree') : undefined,
    });
  }

  /** Changes the given fields; with a `mask`, only the masked ones. A call with one bad field changes nothing. */
  async setRenderParams(params: RenderParamsUpdate): Promise<void> {
    await this.connection.call('setRenderParams', { engine: this.handle, params: maskedFields(params) });
  }

  getRenderParams(): Promise<RenderParams>;
  /** Only the masked fields. */
  getRenderParams(mask: number): Promise<Partial<RenderParams>>;
  async getRenderParams(mask?: number): Promise<Partial<RenderParams>> {
    return maskedFields({ ...(await this.connection.call('getRenderParams', { engine: this.handle })), mask });
  }

  render({ signal, ...request }: FrameRequest & { signal?: AbortSignal } = {}): Promise<Frame> {
    return this.connection.call('render', { engine: this.handle, request }, { signal });
  }

  /**
   * Up to three steps in one round trip: collects the `previous` frame, sets `params`, and starts the `next` frame.
   * The next is rendered while the previous is encoded, sent and used.
   */
  renderStreamed(previous: true, params?: RenderParamsUpdate | null, next?: FrameRequest | null): Promise<Frame>;
  renderStreamed(
    previous: boolean | null,
    params?: RenderParamsUpdate | null,
    next?: FrameRequest | null,
  ): Promise<Frame | null>;
  async renderStreamed(
    previous: boolean | null,
    params?: RenderParamsUpdate | null,
    next?: FrameRequest | null,
  ): Promise<Frame | null> {
    return this.connection.call('renderStreamed', {
      engine: this.handle,
      previous: previous ?? false,
      params: params ? maskedFields(params) : undefined,
      next: next ?? undefined,
    });
  }
}
