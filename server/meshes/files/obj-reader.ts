import { VoxcastError } from '../../../shared/errors.js';
import type { MeshArrays } from '../../../shared/polygons.js';
import { quote, truncated } from '../../formats/faults.js';
import { Draft, Growing } from './draft.js';
import { triangulateFace } from './faces.js';
import { MAX_LINE_LENGTH, type TextLines } from './text.js';

/** Statements that say nothing of the shape of faces and lines. */
const PASSED_OVER = new Set(
  'vt vp p o g s mg mtllib usemtl maplib usemap lod bevel c_interp d_interp shadow_obj trace_obj'.split(' '),
);
const FREE_FORM = new Set(['cstype', 'curv', 'curv2', 'surf', 'deg', 'bmat', 'step', 'call']);
/** A vertex, then perhaps a texture point and a normal. */
const CORNER = /^(-?\d+)(?:\/(?:-?\d+)?(?:\/(-?\d+)?)?)?$/;
/** Cutting a concave face can take time by the square of this. */
const MAX_FACE_CORNERS = 1 << 14;

export function isObjStatement(line: string): boolean {
  const keyword = line.split(/\s/, 1)[0]!;
  return ['v', 'vn', 'f', 'l'].includes(keyword) || PASSED_OVER.has(keyword) || FREE_FORM.has(keyword);
}

class ObjReader {
  readonly draft: Draft;
  private readonly colors: Growing<Float32Array>;
  private readonly listedNormals: Growing<Float32Array>;
  /** For each vertex; NaN until a face gives it one. */
  private readonly normals: Growing<Float32Array>;
  /** Until a corner has no normal, or another than its vertex had before. */
  private isSmooth = true;

  constructor(private readonly text: TextLines) {
    this.draft = new Draft(text.thread);
    this.colors = new Growing(text.thread, Float32Array, 'vertices');
    this.listedNormals = new Growing(text.thread, Float32Array, 'normals');
    this.normals = new Growing(text.thread, Float32Array, 'vertices');
  }

  read([keyword, ...words]: string[]): void {
    if (keyword === 'v') this.readVertex(this.numbers(words, [3, 4, 6, 7]));
    else if (keyword === 'vn') this.listedNormals.push(...this.numbers(words, [3]));
    else if (keyword === 'f') this.readFace(words);
    else if (keyword === 'l') this.readLine(words);
    else if (FREE_FORM.has(keyword!)) {
      const message = `${quote(this.text.bytes.name)} uses "${keyword}", which is not read. Export it as polygons.`;
      throw new VoxcastError('unsupported-format', message);
    } else if (!PASSED_OVER.has(keyword!))
      throw this.text.fault(`begins with ${quote(keyword!)}, which OBJ does not have`);
  }

  finish(): MeshArrays {
    const { colors, normals, draft } = this;
    const hasNormals = this.isSmooth && draft.triangles.count > 0;
    const levels = colors.count > 0 && colors.count === draft.positions.count ? colors.filled : undefined;
    // Most writers give colours from 0 to 1, and a few from 0 to 255.
    const gain = colors.numbers.some((level) => level > 1.5) ? 1 : 255;
    // In place, as `Float32Array.from` would first list every number on the heap.
    normals.filled.forEach((component, at) => (normals.numbers[at] = component || 0));
    const bytes = levels && new Uint8ClampedArray(levels.length);
    levels?.forEach((level, at) => (bytes![at] = level * gain));
    return draft.finish(hasNormals ? normals.filled : undefined, bytes);
  }

  private numbers(words: string[], counts: number[]): [number, number, number] {
    if (!counts.includes(words.length)) throw this.text.fault(`has ${words.length} numbers where x, y and z belong`);
    return words.map((word) => this.text.number(word)) as [number, number, number];
  }

  private readVertex([x, y, z, ...more]: number[]): void {
    this.draft.positions.push(x!, y!, z);
    this.normals.push(NaN, NaN, NaN);
    if (more.length >= 3) this.colors.push(more[0]!, more[1]!, more[2]);
  }

  /** Indices count from 1, or back from the latest if they are negative. */
  private index(word: string, count: number, what: string): number {
    const index = Number(word) < 0 ? count + Number(word) : Number(word) - 1;
    if (index >= 0 && index < count) return index;
    throw this.text.fault(`names ${what} ${quote(word)}, and ${count} come before it`);
  }

  private corner(word: string): [vertex: number, normal?: string] {
    const match = CORNER.exec(word);
    if (!match) throw this.text.fault(`has ${quote(word)} where the number of a vertex belongs`);
    return [this.index(match[1]!, this.draft.positions.count, 'vertex'), match[2]];
  }

  private readFace(words: string[]): void {
    if (words.length < 3 || words.length > MAX_FACE_CORNERS) {
      throw this.text.fault(`has a face of ${words.length} corners, not 3 to ${MAX_FACE_CORNERS}`);
    }
    const face = words.map((word) => {
      const [vertex, normal] = this.corner(word);
      if (normal === undefined) this.isSmooth = false;
      else this.giveNormal(vertex, this.index(normal, this.listedNormals.count, 'normal'));
      return vertex;
    });
    const corners = triangulateFace(face, this.draft.positions.numbers);
    for (let at = 0; at < corners.length; at += 3) {
      this.draft.triangles.push(corners[at]!, corners[at + 1]!, corners[at + 2]);
    }
  }

  private giveNormal(vertex: number, normal: number): void {
    for (let axis = 0; axis < 3; axis++) {
      const component = this.listedNormals.numbers[normal * 3 + axis]!;
      if (Math.abs(this.normals.numbers[vertex * 3 + axis]! - component) > 1e-3) this.isSmooth = false;
      this.normals.numbers[vertex * 3 + axis] = component;
    }
  }

  private readLine(words: string[]): void {
    if (words.length < 2) throw this.text.fault('has a line of fewer than 2 points');
    const points = words.map((word) => this.corner(word)[0]);
    for (let at = 1; at < points.length; at++) this.draft.lines.push(points[at - 1]!, points[at]!);
  }
}

export async function readObj(text: TextLines): Promise<MeshArrays> {
  const reader = new ObjReader(text);
  let begun = '';
  await text.forEach((line) => {
    const comment = line.indexOf('#');
    if (comment >= 0) reader.draft.noteSpace(line);
    const statement = begun + (comment < 0 ? line : line.slice(0, comment).trimEnd());
    begun = line.endsWith('\\') && comment < 0 ? `${statement.slice(0, -1)} ` : '';
    if (begun.length > MAX_LINE_LENGTH / 64) throw text.fault('is continued without end');
    if (begun === '' && statement !== '') reader.read(statement.trim().split(/\s+/));
  });
  if (begun !== '') throw truncated(text.bytes.name, 'its last line is to be continued');
  return reader.finish();
}
