import { cross, dot } from '../../../shared/geometry/vector.js';
import { patientFromVoxel, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { MeshArrays } from '../../../shared/polygons.js';
import type { Crossing } from './crossings.js';
import { bitAt, type InsideBits } from './inside.js';

export function isMirrored(geometry: VolumeGeometry): boolean {
  const matrix = patientFromVoxel(geometry);
  return dot(cross(matrix.getXVector(), matrix.getYVector()), matrix.getZVector()) < 0;
}

/**
 * The share of an edge that a vertex keeps from its ends. Where a voxel equals the threshold, the vertices around it
 * would otherwise fall together in 32-bit floats, and a reader of STL, which joins equal points, would see a pinch.
 */
function clearanceOf(geometry: VolumeGeometry): number {
  const matrix = patientFromVoxel(geometry);
  const reachMm = Math.hypot(...matrix.getOffsetVector()) + dot(geometry.dimension, geometry.spacing);
  return Math.min(Math.max((reachMm * 2 ** -21) / Math.min(...geometry.spacing), 1 / 1024), 0.25);
}

/** Returns the function that writes the vertex of the edge from a point of the bits, in patient millimetres. */
export function vertexWriter(
  geometry: VolumeGeometry,
  bits: InsideBits,
  crossing: Crossing,
  { positions, normals }: MeshArrays,
): (vertex: number, x: number, y: number, z: number, axis: number) => void {
  const place = Float64Array.from(patientFromVoxel(geometry).toArray());
  const turn = Float64Array.from(patientFromVoxel(geometry).inverse().transpose().toArray());
  const clearance = clearanceOf(geometry);
  const [voxel, across, normal] = [new Float64Array(3), new Float64Array(3), new Float64Array(3)];
  return (vertex, x, y, z, axis) => {
    voxel[0] = x - 1;
    voxel[1] = y - 1;
    voxel[2] = z - 1;
    // The volume ends half a voxel beyond its outer voxels, and the surface is capped there.
    let share = 0.5;
    if (voxel[axis]! < 0 || voxel[axis] === geometry.dimension[axis]! - 1) across.fill(0)[axis] = 1;
    else share = crossing(x - 1, y - 1, z - 1, axis, across);
    voxel[axis]! += Math.min(Math.max(share, clearance), 1 - clearance);
    let squares = 0;
    for (let row = 0; row < 3; row++) {
      positions[vertex * 3 + row] =
        place[row]! * voxel[0] + place[4 + row]! * voxel[1] + place[8 + row]! * voxel[2] + place[12 + row]!;
      normal[row] = turn[row]! * across[0]! + turn[4 + row]! * across[1]! + turn[8 + row]! * across[2]!;
      squares += normal[row]! ** 2;
    }
    const isOutward = across[axis]! > 0 === (bitAt(bits, x, y, z) === 1);
    const gain = (isOutward ? 1 : -1) / Math.sqrt(squares);
    for (let row = 0; row < 3; row++) normals![vertex * 3 + row] = normal[row]! * gain;
  };
}
