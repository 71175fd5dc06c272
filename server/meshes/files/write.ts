import { VoxcastError } from '../../../shared/errors.js';
import type { MeshFormat } from '../../../shared/polygons.js';
import { quote } from '../../formats/faults.js';
import type { ThreadPool } from '../../threads/pool.js';
import type { Task, Work } from '../../threads/task.js';
import { sectionsOf, type MeshExport } from './writers.js';

/** About a megabyte of ASCII STL, and a few hundredths of a second. */
const ELEMENTS_PER_PIECE = 4096;
const PIECES_PER_THREAD = 4;

/** The file as a row of ways to write a piece. */
export function piecesOf(mesh: MeshExport): (() => Uint8Array)[] {
  if (mesh.format !== 'obj' && mesh.arrays.lines.length > 0) {
    throw new VoxcastError('invalid-argument', 'The list has lines, which STL cannot hold. Use OBJ.');
  }
  return sectionsOf(mesh).flatMap((section) =>
    Array.from({ length: Math.ceil(section.count / ELEMENTS_PER_PIECE) }, (_, piece) => () => {
      const first = piece * ELEMENTS_PER_PIECE;
      return section.write(first, Math.min(first + ELEMENTS_PER_PIECE, section.count));
    }),
  );
}

export const encodePieceTask: Task<{ mesh: MeshExport; firstPiece: number }, Uint8Array> = {
  name: 'encode-mesh',
  prepare({ mesh, firstPiece }) {
    const pieces = piecesOf(mesh);
    return (item) => pieces[firstPiece + item]!();
  },
};

export async function* encodeMesh(pool: ThreadPool, mesh: MeshExport, work: Work): AsyncGenerator<Uint8Array> {
  const pieceCount = piecesOf(mesh).length;
  for (let firstPiece = 0; firstPiece < pieceCount;) {
    const count = Math.min(PIECES_PER_THREAD * pool.size, pieceCount - firstPiece);
    yield* await pool.run(encodePieceTask, { mesh, firstPiece }, count, { ...work, report: undefined });
    firstPiece += count;
    work.report?.(firstPiece / pieceCount);
  }
}

/** The format that a file's name says, or the one asked for if the name allows it. */
export function formatFor(name: string, wanted?: MeshFormat): MeshFormat {
  const ending = /\.(stl|obj)$/i.exec(name)?.[1]?.toLowerCase() as MeshFormat | undefined;
  if (ending && (wanted ?? ending).startsWith(ending)) return wanted ?? ending;
  const endings = wanted ? `.${wanted.slice(0, 3)}` : '.stl or .obj';
  throw new VoxcastError('invalid-argument', `${quote(name)} must end in ${endings}.`);
}
