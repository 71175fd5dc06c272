import { RotateAdaptor, type Handled, type ScreenPoint } from '../../client-sdk/index.js';
import { cropOf } from '../state/crop.js';
import { isCrosshairPicked } from '../state/layout.js';
import { attempt } from '../state/notices.js';
import type { Study } from '../state/study.js';
import type { View } from '../views/view.js';

/** The 3D view's own input. A drag turns it about what the crop has left, and a click brings the planes to what it hits. */
export class TurningAdaptor extends RotateAdaptor {
  constructor(
    private readonly view: View,
    private readonly study: Study,
  ) {
    super(view.queue);
  }

  override mousePressed(at: ScreenPoint): Handled {
    this.setRotationCenter(cropOf(this.study).box.peek().center);
    isCrosshairPicked.value = false;
    return super.mousePressed(at);
  }

  override mouseClicked({ x, y }: ScreenPoint): void {
    const { width, height } = this.view.params.peek().renderImageSize;
    if (x < 0 || x >= width || y < 0 || y >= height) return;
    attempt('Could not find that place', async () => {
      const hit = await this.view.queue.getRenderEngineContext().shootRay([x - 0.5, y - 0.5]);
      if (!hit || this.study.signal.aborted) return;
      this.study.planes.moveTo(hit.position);
      isCrosshairPicked.value = true;
    });
  }
}
