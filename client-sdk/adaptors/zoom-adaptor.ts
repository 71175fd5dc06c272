import { screenToVolume, type ScreenPoint } from '../../shared/geometry/screen.js';
import { scale, subtract } from '../../shared/geometry/vector.js';
import { MAX_ZOOM, MIN_ZOOM, type RenderParams } from '../../shared/render-params/schema.js';
import { Adaptor, type Handled } from './adaptor.js';
import { clamp, dragShare, focusDepthMm, moveCamera, spacingOf } from './camera-moves.js';

/** How much larger one step makes the picture. */
export const ZOOM_PER_STEP = 1.1;
const ZOOM_PER_SIDE = 8;

/** Dragging up enlarges about the middle; a step enlarges about the pointer. In perspective the camera moves closer. */
export class ZoomAdaptor extends Adaptor {
  override step(steps: number, at?: ScreenPoint): Handled {
    return this.enlarge(() => ZOOM_PER_STEP ** steps, at);
  }

  protected override dragged(from: ScreenPoint, to: ScreenPoint): Handled {
    return this.enlarge((params) => ZOOM_PER_SIDE ** -dragShare(params, from, to).y);
  }

  private enlarge(factorFor: (params: RenderParams) => number, at?: ScreenPoint): Handled {
    return this.adjust((params, volume) => {
      const { width, height } = params.renderImageSize;
      const isPerspective = params.renderType === 'perspective';
      const zoom = isPerspective ? params.zoom : clamp(params.zoom * factorFor(params), MIN_ZOOM, MAX_ZOOM);
      const factor = isPerspective ? factorFor(params) : zoom / params.zoom;
      const middle = { x: width / 2, y: height / 2 };
      const grid = spacingOf(volume);
      const target = screenToVolume(grid, params, at ?? middle, isPerspective ? focusDepthMm(params) : 0);
      const towards = subtract(target, screenToVolume(grid, params, middle));
      return { ...moveCamera(params, scale(towards, 1 - 1 / factor)), zoom };
    });
  }
}
