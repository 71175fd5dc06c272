import { getMillimetersPerPixel, type ScreenPoint } from '../../shared/geometry/screen.js';
import { length, scale } from '../../shared/geometry/vector.js';
import { volumeCorners, voxelFromVolume, type VolumeGeometry } from '../../shared/geometry/volume-space.js';
import { RenderFlags } from '../../shared/render-params/flags.js';
import type { RenderParamsUpdate } from '../../shared/render-params/mask.js';
import type { RenderParams } from '../../shared/render-params/schema.js';
import { Adaptor, type Handled } from './adaptor.js';
import { clamp, depthOf, focusDepthMm, forwardOf, isComposite, moveCamera, spacingOf } from './camera-moves.js';

const THICKEST_MM = 4096;

/** The distance from one layer of voxels to the next, along the view. */
function sliceStepMm(params: RenderParams, volume: VolumeGeometry | undefined): number {
  return volume ? 1 / length(voxelFromVolume(volume).mulDirection(forwardOf(params))) : 1;
}

function isSlab({ renderType }: RenderParams): boolean {
  return renderType.startsWith('thin-');
}

/** An adaptor of one length along the view. Dragging up adds the distance dragged; a step adds one slice. */
abstract class DepthAdaptor extends Adaptor {
  override step(steps: number): Handled {
    return this.adjust((params, volume) => this.lengthen(steps * sliceStepMm(params, volume), params, volume));
  }

  protected override dragged(from: ScreenPoint, to: ScreenPoint): Handled {
    return this.adjust((params, volume) => {
      const pixelMm = getMillimetersPerPixel(spacingOf(volume), params, focusDepthMm(params));
      return this.lengthen((from.y - to.y) * pixelMm, params, volume);
    });
  }

  protected abstract lengthen(byMm: number, params: RenderParams, volume?: VolumeGeometry): RenderParamsUpdate;
}

/** Moves the slice or the slab along the view. A slice, or the middle of a thin slab, does not leave the volume. */
export class SlabPositionAdaptor extends DepthAdaptor {
  /** The change that moves the slice this far along the view. */
  protected lengthen(byMm: number, params: RenderParams, volume?: VolumeGeometry): RenderParamsUpdate {
    let allowedMm = byMm;
    if (volume && (params.renderType === 'mpr' || isSlab(params))) {
      const middleMm = isSlab(params) ? params.slabThickness / 2 : 0;
      const depths = volumeCorners(volume).map((corner) => depthOf(params, corner) - middleMm);
      const marginMm = sliceStepMm(params, volume) / 2;
      allowedMm = clamp(byMm, Math.min(Math.min(...depths) + marginMm, 0), Math.max(Math.max(...depths) - marginMm, 0));
    }
    return moveCamera(params, scale(forwardOf(params), allowedMm));
  }
}

/** Thickens the slab. A thin slab keeps its middle; in the thick and 3D modes the slab is turned on. */
export class SlabThicknessAdaptor extends DepthAdaptor {
  /** The change that makes the slab this much thicker. */
  protected lengthen(byMm: number, params: RenderParams): RenderParamsUpdate {
    const slabThickness = clamp(params.slabThickness + byMm, 0, Math.max(THICKEST_MM, params.slabThickness));
    if (isSlab(params)) {
      const backMm = (params.slabThickness - slabThickness) / 2;
      return { ...moveCamera(params, scale(forwardOf(params), backMm)), slabThickness };
    }
    if (params.renderType === 'mpr') return { slabThickness };
    return { slabThickness, flags: isComposite(params) ? RenderFlags.UseSlabParallel : RenderFlags.UseSlabMip };
  }
}
