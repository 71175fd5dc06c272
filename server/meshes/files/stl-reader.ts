// The normals of STL are not read: they say nothing that the order of the vertices does not, and are often wrong.
import type { MeshArrays } from '../../../shared/polygons.js';
import { damaged, quote, truncated } from '../../formats/faults.js';
import type { Bytes } from '../../formats/files/bytes.js';
import { checkElementCount } from '../mesh.js';
import { MAX_COORDINATE_MM } from '../survey.js';
import { Draft, type ReadingThread } from './draft.js';
import type { TextLines } from './text.js';
import { Welder } from './welder.js';

export const STL_REMARK_BYTES = 80;
export const STL_HEADER_BYTES = STL_REMARK_BYTES + 4;
/** A normal, three vertices, and two spare bytes. */
export const STL_FACET_BYTES = 50;
const FACETS_PER_READ = 1 << 14;

export async function readBinaryStl(bytes: Bytes, header: Buffer, thread: ReadingThread): Promise<MeshArrays> {
  const facetCount = header.readUInt32LE(STL_REMARK_BYTES);
  checkElementCount(facetCount, 'triangles');
  const draft = new Draft(thread);
  const welder = new Welder(draft.positions);
  draft.noteSpace(header.toString('latin1', 0, STL_REMARK_BYTES));
  const chunk = new Uint8Array(FACETS_PER_READ * STL_FACET_BYTES);
  const view = new DataView(chunk.buffer);
  const coordinate = (at: number): number => {
    const value = view.getFloat32(at, true);
    if (Math.abs(value) <= MAX_COORDINATE_MM) return value;
    throw damaged(bytes.name, `triangle ${draft.triangles.count + 1} has the coordinate ${value}`);
  };
  const vertex = (at: number): number => welder.vertexAt(coordinate(at), coordinate(at + 4), coordinate(at + 8));
  for (let first = 0; first < facetCount; first += FACETS_PER_READ) {
    thread.checkpoint();
    const wanted = Math.min(FACETS_PER_READ, facetCount - first) * STL_FACET_BYTES;
    const count = await bytes.fill(chunk.subarray(0, wanted), STL_HEADER_BYTES + first * STL_FACET_BYTES);
    if (count < wanted) throw truncated(bytes.name, 'it ends among its triangles');
    for (let at = 0; at < wanted; at += STL_FACET_BYTES) {
      draft.triangles.push(vertex(at + 12), vertex(at + 24), vertex(at + 36));
    }
  }
  return draft.finish();
}

/** The words of one facet. `#` is a coordinate, and `?` is any word. */
const FACET = `facet normal ? ? ? outer loop ${'vertex # # # '.repeat(3)}endloop endfacet`.split(' ');

export async function readAsciiStl(text: TextLines): Promise<MeshArrays> {
  const draft = new Draft(text.thread);
  const welder = new Welder(draft.positions);
  const numbers: number[] = [];
  const vertex = (at: number): number => welder.vertexAt(numbers[at]!, numbers[at + 1]!, numbers[at + 2]!);
  let isInSolid = false;
  let next = 0;
  await text.forEach((line) => {
    if (!isInSolid) {
      if (!/^solid/i.test(line)) throw text.fault(`has ${quote(line)} where "solid" belongs`);
      if (/\bfacet\s+normal\b/i.test(line)) throw text.fault('has facets in the name of the solid');
      draft.noteSpace(line);
      isInSolid = true;
      return;
    }
    for (const word of line.toLowerCase().split(/\s+/)) {
      if (next === 0 && (word.startsWith('endsolid') || word === 'end')) return void (isInSolid = false);
      const expected = FACET[next]!;
      if (expected === '#') numbers.push(text.number(word));
      else if (expected !== '?' && word !== expected)
        throw text.fault(`has ${quote(word)} where "${expected}" belongs`);
      next = (next + 1) % FACET.length;
      if (next > 0) continue;
      draft.triangles.push(vertex(0), vertex(3), vertex(6));
      numbers.length = 0;
    }
  });
  if (isInSolid) throw truncated(text.bytes.name, 'it ends before "endsolid"');
  return draft.finish();
}
