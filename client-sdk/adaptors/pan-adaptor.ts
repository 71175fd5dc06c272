import { screenToVolume, type ScreenPoint } from '../../shared/geometry/screen.js';
import { subtract, type Vector3 } from '../../shared/geometry/vector.js';
import { Adaptor, type Handled } from './adaptor.js';
import { focusDepthMm, moveCamera, spacingOf } from './camera-moves.js';

/** The picture follows the pointer. */
export class PanAdaptor extends Adaptor {
  protected override dragged(from: ScreenPoint, to: ScreenPoint): Handled {
    return this.adjust((params, volume) => {
      const under = (point: ScreenPoint): Vector3 =>
        screenToVolume(spacingOf(volume), params, point, focusDepthMm(params));
      return moveCamera(params, subtract(under(from), under(to)));
    });
  }
}
