import { Matrix44 } from '../../shared/geometry/matrix44.js';
import type { ScreenPoint } from '../../shared/geometry/screen.js';
import { MAX_AUTO_NAV_SPEED } from '../../shared/render-params/schema.js';
import { Adaptor, type Handled } from './adaptor.js';
import { clamp, dragTurn } from './camera-moves.js';

const SPEED_PER_STEP = 0.25;
/** A drag across the picture turns the camera by a quarter. */
const TURN_SHARE = 0.5;

/** Flies a perspective camera while the button is held. A drag turns it that way, and a step changes the speed. */
export class AutoNavAdaptor extends Adaptor {
  override mousePressed(at: ScreenPoint): Handled {
    void super.mousePressed(at);
    return this.adjust(({ renderType }) => (renderType === 'perspective' ? { autoNav: true } : undefined));
  }

  override mouseReleased(): Handled {
    void super.mouseReleased();
    // Setting the camera makes it the one that comes back after a lost connection.
    return this.adjust(({ autoNav, transform }) => (autoNav ? { autoNav: false, transform } : undefined));
  }

  override step(steps: number): Handled {
    return this.adjust(({ autoNavSpeed }) => ({
      autoNavSpeed: clamp(autoNavSpeed + steps * SPEED_PER_STEP, -MAX_AUTO_NAV_SPEED, MAX_AUTO_NAV_SPEED),
    }));
  }

  protected override dragged(from: ScreenPoint, to: ScreenPoint): Handled {
    return this.adjust((params) => {
      if (params.renderType !== 'perspective') return undefined;
      const { radians, axis } = dragTurn(params, from, to);
      return {
        transform: new Matrix44(params.transform).mul(Matrix44.createRotateMatrix(-radians * TURN_SHARE, axis)),
      };
    });
  }
}
