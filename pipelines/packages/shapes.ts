import type { MeshArrays, Vector3, VertexCallListContext } from '../../client-sdk/index.js';
import { refuse } from '../faults.js';
import { defineBox, input, numbered, optional, output, valuesOf } from '../graph/box-type.js';
import { types } from '../graph/types.js';
import { cross, perAxis, triple, unit } from './grid.js';

const { double, doubles, int, mesh } = types;
const MAX_RESOLUTION = 1024;
const categories = ['mesh'];
const outputs = { Out: output(mesh, 'The mesh') };
const CENTER = {
  CenterX: input(double, 'Its middle in patient millimetres, to the left', 0),
  CenterY: input(double, 'The same, to the back', 0),
  CenterZ: input(double, 'The same, to the head', 0),
};

function checkShape(lengths: number[], resolutions: number[]): void {
  if (lengths.some((mm) => mm <= 0)) refuse('Its sizes must be above 0.');
  if (resolutions.some((count) => count < 3 || count > MAX_RESOLUTION))
    refuse(`A resolution is from 3 to ${MAX_RESOLUTION}.`);
}

/** A closed surface about an axis. The profile runs from the tip along it to the other tip, as height and radius. */
function lathe(
  center: Vector3,
  axis: Vector3,
  profile: [along: number, radius: number][],
  sides: number,
): { positions: number[]; triangles: number[] } {
  const u = unit(cross(axis, Math.abs(axis[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
  const v = cross(axis, u);
  const last = profile.length - 1;
  const positions = profile.flatMap(([along, radius], ring) =>
    Array.from({ length: ring === 0 || ring === last ? 1 : sides }, (_, side) => {
      const angle = (2 * Math.PI * side) / sides;
      return perAxis((a) => center[a] + along * axis[a] + radius * (Math.cos(angle) * u[a] + Math.sin(angle) * v[a]));
    }).flat(),
  );
  const vertexAt = (ring: number, side: number): number =>
    ring === 0 ? 0 : 1 + (ring - 1) * sides + (ring === last ? 0 : side % sides);
  const triangles = [];
  for (let ring = 0; ring < last; ring++) {
    for (let side = 0; side < sides; side++) {
      if (ring < last - 1) triangles.push(vertexAt(ring, side), vertexAt(ring + 1, side), vertexAt(ring + 1, side + 1));
      if (ring > 0) triangles.push(vertexAt(ring, side), vertexAt(ring + 1, side + 1), vertexAt(ring, side + 1));
    }
  }
  return { positions, triangles };
}

export const sphereSource = defineBox({
  name: 'SphereSource',
  description: 'Makes a sphere',
  categories,
  inputs: {
    Radius: input(double, 'In millimetres', 0.5),
    ...CENTER,
    ThetaResolution: input(int, 'Sides around it', 48),
    PhiResolution: input(int, 'Bands from pole to pole', 24),
  },
  outputs,
  async process({ Radius, CenterX, CenterY, CenterZ, ThetaResolution, PhiResolution }, context) {
    checkShape([Radius], [ThetaResolution, PhiResolution]);
    const center: Vector3 = [CenterX, CenterY, CenterZ];
    const profile = Array.from({ length: PhiResolution + 1 }, (_, ring): [number, number] => {
      const angle = (Math.PI * ring) / PhiResolution;
      return [Radius * Math.cos(angle), Radius * Math.sin(angle)];
    });
    const shape = lathe(center, [0, 0, 1], profile, ThetaResolution);
    const normals = shape.positions.map((mm, at) => (mm - center[at % 3]!) / Radius);
    return { Out: await (await context.server()).createVertexCallList({ ...shape, normals, space: 'patient' }) };
  },
});

export const coneSource = defineBox({
  name: 'ConeSource',
  description: 'Makes a cone',
  categories,
  inputs: {
    Height: input(double, 'In millimetres', 1),
    Radius: input(double, 'Of its base', 0.5),
    ...CENTER,
    Direction: input(doubles, 'From its base to its tip', [1, 0, 0]),
    Resolution: input(int, 'Sides around it', 48),
  },
  outputs,
  async process({ Height, Radius, CenterX, CenterY, CenterZ, Direction, Resolution }, context) {
    checkShape([Height, Radius], [Resolution]);
    if (!Direction.some(Boolean)) refuse('Direction cannot be all 0.');
    const profile: [number, number][] = [
      [Height / 2, 0],
      [-Height / 2, Radius],
      [-Height / 2, 0],
    ];
    const shape = lathe([CenterX, CenterY, CenterZ], unit(triple(Direction, 'Direction')), profile, Resolution);
    return { Out: await (await context.server()).createVertexCallList({ ...shape, space: 'patient' }) };
  },
});

type Flat = Float32Array | Uint32Array | Uint8Array;

function joined<Joined extends Flat>(
  Type: new (length: number) => Joined,
  parts: (Flat | undefined)[],
): Joined | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  const all = new Type(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

export const appendPolyData = defineBox({
  name: 'AppendPolyData',
  description: 'Joins meshes into one. Normals and colours stay if all have them.',
  categories,
  inputs: numbered('In', [1, 9], optional(mesh, 'A mesh')),
  outputs,
  async process(inputs, context) {
    const parts: MeshArrays[] = [];
    let vertexCount = 0;
    for (const list of valuesOf<VertexCallListContext>(inputs, 'In')) {
      if (!list) continue;
      const part = await list.getArrays({ signal: context.call.signal });
      for (const indices of [part.triangles, part.lines])
        for (let at = 0; at < indices.length; at++) indices[at]! += vertexCount;
      vertexCount += list.params.vertexCount;
      parts.push(part);
    }
    const { space } = parts[0] ?? refuse('It has nothing to join. Connect a mesh to In1.', 'invalid-state');
    if (parts.some((part) => part.space !== space))
      refuse('Meshes in patient space and in volume space cannot be joined.');
    const all = (name: Exclude<keyof MeshArrays, 'space'>): (Flat | undefined)[] => parts.map((part) => part[name]);
    const data = {
      space,
      positions: joined(Float32Array, all('positions'))!,
      triangles: joined(Uint32Array, all('triangles')),
      lines: joined(Uint32Array, all('lines')),
      normals: joined(Float32Array, all('normals')),
      colors: joined(Uint8Array, all('colors')),
    };
    return { Out: await (await context.server()).createVertexCallList(data, context.call) };
  },
});
