import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { add, cross, dot, normalize, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';
import { focalLengthPixels } from '../../../shared/geometry/views.js';
import { volumeCorners, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import { RenderFlags } from '../../../shared/render-params/flags.js';
import type { ImageSize, RenderParams } from '../../../shared/render-params/schema.js';
import { gridFromVolumeOf } from '../../volumes/grid-space.js';

/** A vector that changes evenly over the picture: `middle + right · perColumn + down · perRow`, in pixels. */
export interface PixelField {
  middle: Vector3;
  perColumn: Vector3;
  perRow: Vector3;
}

/**
 * The rays of a frame, parallel or perspective alike: a ray is at `origin + depth · direction`, with depth in
 * millimetres along the view. Rays start where the volume does, which keeps their numbers small enough for floats.
 */
export interface Camera {
  /** In grid coordinates: voxels, counted from the corner of the border. */
  origin: PixelField;
  direction: PixelField;
  /** The direction in volume space, whose length is the millimetres that a ray travels for each of depth. */
  directionMm: PixelField;
  /** How far behind the projection plane rays start, and how far the slab reaches: without one, to infinity. */
  nearMm: number;
  slabMm: number;
  /** The depth at which rays end. It is 0 for a slice, and negative where the volume is out of reach. */
  depthMm: number;
  /** The depths between which faded MIP goes from full to nothing. */
  fadeMm: [from: number, to: number];
  /** The unit view direction in volume space. */
  forward: Vector3;
}

const STILL: Vector3 = [0, 0, 0];

/** How far behind the projection plane rays reach. */
function slabOf({ renderType, slabThickness, flags }: RenderParams): number {
  if (renderType === 'mpr') return 0;
  if (renderType.startsWith('thin-')) return slabThickness;
  const flag = renderType.startsWith('thick-') ? RenderFlags.UseSlabMip : RenderFlags.UseSlabParallel;
  return flags & flag ? slabThickness : Infinity;
}

function mapField({ middle, perColumn, perRow }: PixelField, map: (vector: Vector3) => Vector3): PixelField {
  return { middle: map(middle), perColumn: map(perColumn), perRow: map(perRow) };
}

/** The camera for a picture of `size`, which shows the same field as one of `renderImageSize`. */
export function describeCamera(volume: VolumeGeometry, params: RenderParams, size: ImageSize): Camera {
  const { renderImageSize, renderType, viewAngle, zoom } = params;
  const view = new Matrix44(params.transform);
  const [position, forward] = [view.getOffsetVector(), normalize(view.getZVector())];
  const spread = (middle: Vector3, perPixel: number): PixelField => ({
    middle,
    perColumn: scale(view.getXVector(), (perPixel * renderImageSize.width) / size.width),
    perRow: scale(view.getYVector(), (perPixel * renderImageSize.height) / size.height),
  });

  const planeNormal = cross(view.getXVector(), view.getYVector());
  const depths = volumeCorners(volume).map(
    (corner) => dot(subtract(corner, position), planeNormal) / dot(forward, planeNormal),
  );
  const slab = slabOf(params);
  const near = Math.min(Math.max(Math.min(...depths), 0), slab);
  const far = Math.min(Math.max(...depths), slab);

  const isPerspective = renderType === 'perspective';
  const tangentPerPixel = 1 / focalLengthPixels(viewAngle, renderImageSize);
  const originMm = spread(
    add(position, scale(forward, near)),
    isPerspective ? near * tangentPerPixel : volume.spacing[0] / zoom,
  );
  const directionMm = isPerspective
    ? spread(forward, tangentPerPixel)
    : { middle: forward, perColumn: STILL, perRow: STILL };

  const gridFromVolume = gridFromVolumeOf(volume);
  const inGrid = (direction: Vector3): Vector3 => gridFromVolume.mulDirection(direction);
  return {
    origin: { ...mapField(originMm, inGrid), middle: gridFromVolume.mul(originMm.middle) },
    direction: mapField(directionMm, inGrid),
    directionMm,
    nearMm: near,
    slabMm: slab,
    depthMm: far - near,
    fadeMm: slab < Infinity ? [-near, slab - near] : [0, far - near],
    forward,
  };
}
