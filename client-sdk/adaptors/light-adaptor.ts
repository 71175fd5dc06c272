import { Matrix44 } from '../../shared/geometry/matrix44.js';
import type { ScreenPoint } from '../../shared/geometry/screen.js';
import { normalize } from '../../shared/geometry/vector.js';
import { Adaptor, type Handled } from './adaptor.js';
import { dragTurn } from './camera-moves.js';

/** Carries the light round the volume: the bright side follows the drag. The light stays attached as it was. */
export class LightAdaptor extends Adaptor {
  protected override dragged(from: ScreenPoint, to: ScreenPoint): Handled {
    return this.adjust((params) => {
      const { direction, attachment } = params.lightParams;
      const { radians, axis } = dragTurn(params, from, to);
      const ownAxis = attachment === 'camera' ? axis : new Matrix44(params.transform).mulDirection(axis);
      const turned = Matrix44.createRotateMatrix(radians, ownAxis).mulDirection(direction);
      return { lightParams: { direction: normalize(turned), attachment } };
    });
  }
}
