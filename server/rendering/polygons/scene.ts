import { Matrix44 } from '../../../shared/geometry/matrix44.js';
import { cross, dot, length, perAxis, scale, subtract, type Vector3 } from '../../../shared/geometry/vector.js';
import { patientCenter, type VolumeGeometry } from '../../../shared/geometry/volume-space.js';
import type { MeshArrays } from '../../../shared/polygons.js';
import { RenderFlags } from '../../../shared/render-params/flags.js';
import type { Color, ImageSize, RenderParams } from '../../../shared/render-params/schema.js';
import type { Mesh } from '../../meshes/mesh.js';
import type { Camera } from '../scene/camera.js';
import { describeLighting } from '../scene/lighting.js';
import { volumeFromGridOf } from '../../volumes/grid-space.js';
import type { Placement } from './polygons.js';
import { NEAR_MM } from './projection.js';

const DEFAULT_COLOR: Color = [220, 220, 220];
const DEFAULT_LINE_WIDTH = 2;
/** So that a polygon which lies in a slice counts as within it, in spite of rounding. */
const SLAB_SLACK_MM = 1e-3;

/** One showing of a mesh. The vertices of all parts are numbered in one row, and so are their triangles and lines. */
export interface Part {
  arrays: MeshArrays;
  firstVertex: number;
  firstPrimitive: number;
  triangleCount: number;
  endPrimitive: number;
  /** To column, row and depth in millimetres. In perspective, column and row are still to be divided by the depth. */
  screenFromMesh: Float64Array;
  /** Takes the mesh's normals to volume space. */
  normalMatrix: Float64Array;
  color: Color;
  /** Unset where `color` applies. */
  colors?: Uint8Array;
  opacity: number;
  isLit: boolean;
  /** The sign of the area on the screen of those triangles that others always hide; 0 if any may show. */
  hiddenTurn: number;
  /** In pixels of this frame. Where lines thin with distance, at a depth of 1 mm. */
  lineRadius: number;
}

/** All that the threads need to draw the polygons of one frame. It never changes. */
export interface PolygonScene extends ImageSize {
  parts: Part[];
  vertexCount: number;
  primitiveCount: number;
  isPerspective: boolean;
  /** In perspective, at a depth of 1 mm. */
  mmPerPixel: number;
  linesThinWithDistance: boolean;
  /** The depth from which the ray caster counts its own. */
  rayStartMm: number;
  /** The depths between which triangles show in full, and the same for lines. */
  slabMm: [front: number, rear: number];
  lineSlabMm: [front: number, rear: number];
  /** What is left of the opacity outside them. */
  frontShare: number;
  rearShare: number;
  /** The depth of the plane in which surfaces are outlined; NaN for none. */
  outlineMm: number;
  material: [ambience: number, brightness: number, reflection: number, shininess: number];
  /** Unit vectors in volume space. */
  light: Vector3;
  halfway: Vector3;
}

/** Its inverse is made of the camera's own rays, so that polygons and voxels cannot disagree. */
function screenFromVolume(volumeFromGrid: Matrix44, camera: Camera, size: ImageSize, isPerspective: boolean): Matrix44 {
  const { origin, direction, nearMm } = camera;
  const { perColumn, perRow } = isPerspective ? direction : origin;
  const eye = subtract(origin.middle, scale(direction.middle, nearMm));
  const middle: Vector3 = [size.width / 2 - 0.5, size.height / 2 - 0.5, 0];
  const fromCorner = isPerspective
    ? new Matrix44().setZVector(middle[0], middle[1], 1)
    : Matrix44.createTranslateMatrix(middle);
  return fromCorner.mul(volumeFromGrid.mul(new Matrix44(perColumn, perRow, direction.middle, eye)).inverse());
}

/** A ray that starts outside a closed surface meets a triangle that faces it before any that faces away. */
function turnOfBackFaces({ isClosed, params: { bounds } }: Mesh, screenFromMesh: Matrix44): number {
  const depths = Array.from(
    { length: 8 },
    (_, corner) => screenFromMesh.mul(perAxis((axis) => bounds![(corner >> axis) & 1 ? 'max' : 'min'][axis]))[2],
  );
  if (!isClosed || Math.min(...depths) < 2 * NEAR_MM) return 0;
  return Math.sign(dot(cross(screenFromMesh.getXVector(), screenFromMesh.getYVector()), screenFromMesh.getZVector()));
}

/** Undefined where there is nothing to draw. `size` is that of the frame, which may be smaller than asked. */
export function describePolygons(
  placements: Placement[],
  volume: VolumeGeometry,
  params: RenderParams,
  { camera, width, height }: ImageSize & { camera: Camera },
): PolygonScene | undefined {
  const shown = placements.filter(({ mesh, opacity }) => opacity !== 0 && mesh.params.vertexCount > 0);
  if (shown.length === 0) return undefined;
  const isPerspective = params.renderType === 'perspective';
  const volumeFromGrid = volumeFromGridOf(volume);
  const toScreen = screenFromVolume(volumeFromGrid, camera, { width, height }, isPerspective);
  const volumeFromPatient = Matrix44.createTranslateMatrix(scale(patientCenter(volume), -1));
  const mmPerPixel = length(volumeFromGrid.mulDirection((isPerspective ? camera.direction : camera.origin).perColumn));
  const linesInPixels = (params.flags & RenderFlags.PolygonLinesInScreenSpace) !== 0;
  const pixelsPerLineUnit = linesInPixels ? width / params.renderImageSize.width : 1 / mmPerPixel;

  const { slabMm } = camera;

  let [vertexCount, primitiveCount] = [0, 0];
  const parts = shown.map(({ mesh, transform, color, opacity, lighting, lineWidth }): Part => {
    const placed = transform ? new Matrix44(transform) : new Matrix44();
    const volumeFromMesh = mesh.params.space === 'patient' ? volumeFromPatient.mul(placed) : placed;
    const screenFromMesh = toScreen.mul(volumeFromMesh);
    const isSolid = (opacity ?? 1) === 1 && slabMm === Infinity;
    const [firstVertex, firstPrimitive] = [vertexCount, primitiveCount];
    vertexCount += mesh.params.vertexCount;
    primitiveCount += mesh.params.triangleCount + mesh.params.lineCount;
    return {
      arrays: mesh.arrays,
      firstVertex,
      firstPrimitive,
      triangleCount: mesh.params.triangleCount,
      endPrimitive: primitiveCount,
      screenFromMesh: Float64Array.from(screenFromMesh.toArray()),
      normalMatrix: Float64Array.from(placed.inverse().transpose().toArray()),
      color: color ?? DEFAULT_COLOR,
      colors: params.flags & RenderFlags.VertexColorMap ? mesh.arrays.colors : undefined,
      opacity: opacity ?? 1,
      isLit: lighting ?? true,
      hiddenTurn: isSolid ? turnOfBackFaces(mesh, screenFromMesh) : 0,
      lineRadius: ((lineWidth ?? DEFAULT_LINE_WIDTH) / 2) * pixelsPerLineUnit,
    };
  });

  const isGrey = !isPerspective && params.renderType !== 'parallel';
  // A slice has no thickness, and would show a line only where it lies exactly in it.
  const lineSlack = Math.max((Math.min(...volume.spacing) - slabMm) / 2, SLAB_SLACK_MM);
  const { ambience, brightness, reflection, shininess, direction, halfway } = describeLighting(
    volume,
    params,
    camera.forward,
  );
  return {
    width,
    height,
    parts,
    vertexCount,
    primitiveCount,
    isPerspective,
    mmPerPixel,
    linesThinWithDistance: isPerspective && !linesInPixels,
    rayStartMm: camera.nearMm,
    slabMm: [-SLAB_SLACK_MM, slabMm + SLAB_SLACK_MM],
    lineSlabMm: [-lineSlack, slabMm + lineSlack],
    frontShare: 1 - params.frontSlabPolygonTransparency / 255,
    rearShare: 1 - params.rearSlabPolygonTransparency / 255,
    outlineMm: isGrey && slabMm < Infinity ? slabMm / 2 + SLAB_SLACK_MM : NaN,
    material: [ambience, brightness, reflection, shininess],
    light: volumeFromGrid.mulDirection(direction),
    halfway: volumeFromGrid.mulDirection(halfway),
  };
}

/** The part that holds a triangle or a line. */
export function partOf({ parts }: PolygonScene, primitive: number): Part {
  let low = 0;
  for (let high = parts.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (primitive < parts[middle]!.endPrimitive) high = middle;
    else low = middle + 1;
  }
  return parts[low]!;
}
