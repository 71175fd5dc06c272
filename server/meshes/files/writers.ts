// Each format as a row of sections. Any stretch of a section can be written without the rest, by any thread.
import type { Vector3 } from '../../../shared/geometry/vector.js';
import { shapeOf, type MeshArrays, type MeshFormat } from '../../../shared/polygons.js';
import { STL_FACET_BYTES, STL_HEADER_BYTES, STL_REMARK_BYTES } from './stl-reader.js';

/** 3D Slicer reads the last word. */
const REMARK = 'Voxcast surface in patient millimetres. SPACE=LPS';

export interface MeshExport {
  arrays: MeshArrays;
  format: MeshFormat;
  /** The patient position of the mesh's origin. */
  originMm: Vector3;
}

export interface Section {
  count: number;
  write(first: number, end: number): Uint8Array;
}

/** Few digits, that still read back as the same 32-bit float. */
function digitsOf(value: number): number {
  const short = Number(value.toPrecision(7));
  return Math.fround(short) === Math.fround(value) ? short : Number(value.toPrecision(9));
}

const spell = (numbers: number[]): string => numbers.map(digitsOf).join(' ');

function textSection(count: number, linesOf: (element: number) => string): Section {
  const write = (first: number, end: number): Uint8Array =>
    new TextEncoder().encode(Array.from({ length: end - first }, (_, at) => `${linesOf(first + at)}\n`).join(''));
  return { count, write };
}

function tripleAt(numbers: ArrayLike<number>, element: number): Vector3 {
  return [numbers[element * 3]!, numbers[element * 3 + 1]!, numbers[element * 3 + 2]!];
}

function positionOf({ arrays: { positions }, originMm }: MeshExport, vertex: number): Vector3 {
  const position = tripleAt(positions, vertex);
  for (let axis = 0; axis < 3; axis++) position[axis] = Math.fround(position[axis]! + originMm[axis]!);
  return position;
}

/** Writes a triangle's unit normal and its three vertices into `facet`. */
function findFacet(
  { arrays: { positions, triangles }, originMm }: MeshExport,
  triangle: number,
  facet: Float64Array,
): void {
  for (let rank = 0; rank < 3; rank++) {
    const at = triangles[triangle * 3 + rank]! * 3;
    for (let axis = 0; axis < 3; axis++)
      facet[3 + rank * 3 + axis] = Math.fround(positions[at + axis]! + originMm[axis]!);
  }
  let squares = 0;
  for (let axis = 0; axis < 3; axis++) {
    const next = 3 + ((axis + 1) % 3);
    const last = 3 + ((axis + 2) % 3);
    facet[axis] =
      (facet[next + 3]! - facet[next]!) * (facet[last + 6]! - facet[last]!) -
      (facet[last + 3]! - facet[last]!) * (facet[next + 6]! - facet[next]!);
    squares += facet[axis]! * facet[axis]!;
  }
  for (let axis = 0; axis < 3; axis++) facet[axis]! /= Math.sqrt(squares) || 1;
}

function binaryStl(mesh: MeshExport): Section[] {
  const { triangleCount } = shapeOf(mesh.arrays);
  const header = Buffer.alloc(STL_HEADER_BYTES, REMARK.padEnd(STL_HEADER_BYTES));
  header.writeUInt32LE(triangleCount, STL_REMARK_BYTES);
  const facet = new Float64Array(12);
  const writeFacets = (first: number, end: number): Uint8Array => {
    const view = new DataView(new ArrayBuffer((end - first) * STL_FACET_BYTES));
    for (let triangle = first; triangle < end; triangle++) {
      findFacet(mesh, triangle, facet);
      const at = (triangle - first) * STL_FACET_BYTES;
      for (let rank = 0; rank < facet.length; rank++) view.setFloat32(at + rank * 4, facet[rank]!, true);
    }
    return new Uint8Array(view.buffer);
  };
  return [
    { count: 1, write: () => header },
    { count: triangleCount, write: writeFacets },
  ];
}

function asciiStl(mesh: MeshExport): Section[] {
  const facet = new Float64Array(12);
  const facetLines = (triangle: number): string => {
    findFacet(mesh, triangle, facet);
    const [normal, ...corners] = [0, 1, 2, 3].map((rank) => spell(tripleAt(facet, rank)));
    const vertices = corners.map((corner) => `  vertex ${corner}\n`).join('');
    return `facet normal ${normal}\n outer loop\n${vertices} endloop\nendfacet`;
  };
  return [
    textSection(1, () => `solid ${REMARK}`),
    textSection(shapeOf(mesh.arrays).triangleCount, facetLines),
    textSection(1, () => 'endsolid'),
  ];
}

function obj(mesh: MeshExport): Section[] {
  const { triangles, lines, normals, colors } = mesh.arrays;
  const { vertexCount, triangleCount, lineCount } = shapeOf(mesh.arrays);
  const colorOf = (vertex: number): string =>
    colors ? tripleAt(colors, vertex).reduce((text, level) => `${text} ${(level / 255).toFixed(4)}`, '') : '';
  const corner = (vertex: number): string => (normals ? `${vertex + 1}//${vertex + 1}` : `${vertex + 1}`);
  return [
    textSection(1, () => `# ${REMARK}`),
    textSection(vertexCount, (vertex) => `v ${spell(positionOf(mesh, vertex))}${colorOf(vertex)}`),
    textSection(normals ? vertexCount : 0, (vertex) => `vn ${spell(tripleAt(normals!, vertex))}`),
    textSection(triangleCount, (triangle) => `f ${tripleAt(triangles, triangle).map(corner).join(' ')}`),
    textSection(lineCount, (line) => `l ${lines[line * 2]! + 1} ${lines[line * 2 + 1]! + 1}`),
  ];
}

export function sectionsOf(mesh: MeshExport): Section[] {
  return { stl: binaryStl, 'stl-ascii': asciiStl, obj }[mesh.format](mesh);
}
