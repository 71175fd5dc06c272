import { RenderFlags } from '../../../client-sdk/index.js';
import { columnsOf, combine, dot, length, sum, times, unit } from './vectors.js';

/** How far behind the projection plane rays reach. */
export function slabOf({ renderType, slabThickness, flags }) {
  if (renderType === 'mpr') return 0;
  const flag = renderType.startsWith('thick-') ? RenderFlags.UseSlabMip : RenderFlags.UseSlabParallel;
  return renderType.startsWith('thin-') || flags & flag ? slabThickness : Infinity;
}

/** The depths, behind the projection plane, of the nearest and the farthest part of the volume. */
export function depthsOf(field, { transform }) {
  const [, , forward, position] = columnsOf(transform);
  const depths = field.corners.map((corner) => dot(sum(corner, times(position, -1)), unit(forward)));
  return [Math.max(Math.min(...depths), 0), Math.max(...depths)];
}

/** From a point that is so many pixels from the middle of the picture to its ray: `start + depth · direction`. */
export function raysOf(phantom, { renderType, transform, zoom, viewAngle, renderImageSize }) {
  const columns = columnsOf(transform);
  const [forward, position] = [unit(columns[2]), columns[3]];
  const sideways = (right, down, perPixel) => combine(columns, [right * perPixel, down * perPixel, 0]);
  if (renderType !== 'perspective') {
    return (right, down) => ({
      start: sum(position, sideways(right, down, phantom.spacing[0] / zoom)),
      direction: forward,
    });
  }
  const tangentPerPixel = (2 * Math.tan((viewAngle / 2) * (Math.PI / 180))) / renderImageSize.height;
  return (right, down) => ({ start: position, direction: sum(forward, sideways(right, down, tangentPerPixel)) });
}

/** The depths between which a ray is shown, or `null`. Each bound keeps the side where `offset + depth · slope ≥ 0`. */
export function clip(field, params, { start, direction }) {
  const [origin, along] = [field.voxelOf(start), field.voxelsAlong(direction)];
  let [near, far] = [0, slabOf(params)];
  const bound = (offset, slope) => {
    if (slope > 0) near = Math.max(near, -offset / slope);
    else if (slope < 0) far = Math.min(far, -offset / slope);
    else if (offset < 0) far = -Infinity;
  };
  field.dimension.forEach((voxels, axis) => {
    bound(origin[axis] + 0.5, along[axis]);
    bound(voxels - 0.5 - origin[axis], -along[axis]);
  });
  for (const { enabled, plane } of params.cutPlanes ?? []) {
    if (enabled !== false) bound(dot(plane, start) + plane[3], dot(plane, direction));
  }
  return near <= far ? [near, far] : null;
}

/** Calls `visit(x, y, z, stepMm, depth)` in the middle of each step, at a position in voxels, until it returns true. */
export function march(field, { start, direction }, [near, far], stepsPerVoxel, visit) {
  const [origin, along] = [field.voxelOf(start), field.voxelsAlong(direction)];
  const steps = Math.max(Math.ceil((far - near) * length(along) * stepsPerVoxel), 1);
  const stepMm = ((far - near) / steps) * length(direction);
  const [x, y, z] = origin;
  const [dx, dy, dz] = along;
  for (let step = 0; step < steps; step++) {
    const depth = near + ((step + 0.5) / steps) * (far - near);
    if (visit(x + depth * dx, y + depth * dy, z + depth * dz, stepMm, depth)) return;
  }
}
