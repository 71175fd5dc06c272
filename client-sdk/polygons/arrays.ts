import { VoxcastError } from '../../shared/errors.js';
import { bytesOfMesh, shapeOf, type MeshArrays, type MeshSpace } from '../../shared/polygons.js';
import type { MadeMesh } from '../../shared/protocol/methods/meshes.js';
import type { CallOptions, Connection } from '../connection.js';
import { release, send, transfer } from '../transfer.js';

/** What a vertex call list is made of. Each is a flat array of numbers, typed or plain. */
export interface MeshData {
  /** x, y and z of each vertex, in millimetres. */
  positions: ArrayLike<number>;
  /** Three vertex numbers a triangle, counted from 0. */
  triangles?: ArrayLike<number>;
  /** Two vertex numbers a line. */
  lines?: ArrayLike<number>;
  /** x, y and z for each vertex. Without them triangles are shaded flat. */
  normals?: ArrayLike<number>;
  /** Red, green and blue for each vertex, from 0 to 255. */
  colors?: ArrayLike<number>;
  /** `volume` by default, like every other point. */
  space?: MeshSpace;
}

const refusal = (message: string): VoxcastError => new VoxcastError('invalid-argument', message);

const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < 2 ** 32;
const isLevel = (value: number): boolean => value >= 0 && value <= 255;

/** A typed array takes anything, and silently makes another number of it. */
function convert<Typed extends Float32Array | Uint32Array | Uint8Array>(
  name: string,
  given: ArrayLike<number>,
  type: new (numbers: ArrayLike<number>) => Typed,
  width: number,
  [fits, wanted]: [(value: number) => boolean, string],
): Typed {
  if (!Array.isArray(given) && !ArrayBuffer.isView(given)) throw refusal(`${name} must be a flat array of numbers.`);
  for (let at = 0; !(given instanceof type) && at < given.length; at++) {
    const value: unknown = given[at];
    if (typeof value !== 'number' || !fits(value)) throw refusal(`${name}[${at}] is ${String(value)}. Give ${wanted}.`);
  }
  if (given.length % width !== 0) throw refusal(`${name} has ${given.length} numbers. Give a multiple of ${width}.`);
  return given instanceof type ? given : new type(given);
}

function arraysOf(data: MeshData): MeshArrays {
  const { positions, triangles, lines, normals, colors, space = 'volume', ...others } = { ...data };
  const [stranger] = Object.keys(others);
  if (stranger) throw refusal(`${JSON.stringify(stranger)} is not part of a vertex call list.`);
  if (!triangles && !lines) throw refusal('A vertex call list needs triangles or lines, as numbers of its vertices.');
  const vectors = (name: string, given: ArrayLike<number>): Float32Array =>
    convert(name, given, Float32Array, 3, [Number.isFinite, 'a finite number']);
  const indices = (name: string, given: ArrayLike<number>, width: number): Uint32Array =>
    convert(name, given, Uint32Array, width, [isIndex, 'the number of a vertex, from 0']);
  const arrays = {
    space,
    positions: vectors('positions', positions),
    triangles: indices('triangles', triangles ?? [], 3),
    lines: indices('lines', lines ?? [], 2),
    normals: normals ? vectors('normals', normals) : undefined,
    colors: colors ? convert('colors', colors, Uint8Array, 3, [isLevel, 'a level from 0 to 255']) : undefined,
  };
  for (const name of ['normals', 'colors'] as const) {
    const count = arrays[name]?.length ?? positions.length;
    if (count !== positions.length)
      throw refusal(`${name} has ${count} numbers. Give ${positions.length}: 3 a vertex.`);
  }
  return arrays;
}

export async function sendMesh(connection: Connection, data: MeshData, options: CallOptions): Promise<MadeMesh> {
  const arrays = arraysOf(data);
  return transfer(connection, options, (each) => sendArrays(connection, arrays, each));
}

async function sendArrays(
  connection: Connection,
  arrays: MeshArrays,
  { onProgress, signal }: CallOptions,
): Promise<MadeMesh> {
  const { incoming } = await connection.call('beginMesh', shapeOf(arrays), { signal });
  try {
    const write = (data: Uint8Array): Promise<void> => connection.call('writeMesh', { incoming, data }, { signal });
    await send(bytesOfMesh(arrays), write, onProgress);
    const made = await connection.call('finishMesh', { incoming }, { signal });
    onProgress?.(100);
    return made;
  } finally {
    await release(connection, incoming);
  }
}
