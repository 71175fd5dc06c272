import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { distance } from '../../../shared/geometry/polyline.js';
import type { RenderParams } from '../../../shared/render-params/schema.js';
import type { Volume } from '../../volumes/volume.js';

/** The flight time of a frame that is rendered on request. Such frames then come out the same on any machine. */
const FRAME_SECONDS = 1 / 25;
/** After a longer wait, the camera does not leap. */
const LONGEST_SECONDS = 0.25;

/** Finds the way through a lumen. */
export interface Navigator {
  /** The camera after this long at the base speed; nothing if it cannot move. */
  advance(volume: Volume, transform: number[], seconds: number): Promise<number[] | undefined>;
}

/** What an autopilot flies. */
interface Craft {
  readonly params: RenderParams;
  readonly hasVolume: boolean;
  readonly volumeShown: Volume;
}

function isFlying({ params, hasVolume }: Craft): boolean {
  return hasVolume && params.autoNav && params.autoNavSpeed !== 0 && params.renderType === 'perspective';
}

/** Moves an engine's camera on after each frame, while `autoNav` is set. */
export class Autopilot {
  /** Set for a live view, whose camera goes by the clock and not by the frame. */
  isRealTime = false;
  private movedAt?: number;

  constructor(
    private readonly craft: Craft,
    private readonly navigator: Navigator,
  ) {}

  /** The camera for the next frame, if it is to move. */
  async nextCamera(): Promise<number[] | undefined> {
    const { craft, movedAt } = this;
    this.movedAt = undefined;
    if (!isFlying(craft)) return undefined;
    const now = performance.now();
    const seconds = this.isRealTime && movedAt ? Math.min((now - movedAt) / 1000, LONGEST_SECONDS) : FRAME_SECONDS;
    const {
      volumeShown: volume,
      params: { transform, autoNavSpeed },
    } = craft;
    const next = await this.navigator.advance(volume, transform, seconds * autoNavSpeed);
    if (!next || !isFlying(craft) || craft.volumeShown !== volume) return undefined;
    this.movedAt = now;
    if (craft.params.transform === transform) return next;
    // The client has set the camera meanwhile. A turn is kept, and a move to elsewhere wins outright.
    const [from, steered, to] = [transform, craft.params.transform, next].map((camera) => new Matrix44(camera));
    const isTurn = distance(from!.getOffsetVector(), steered!.getOffsetVector()) < 1e-6;
    return isTurn ? steered!.setOffsetVector(to!.getOffsetVector()).toArray() : undefined;
  }
}
