import type { Attributes } from '../attributes.js';
import { groupBy } from '../collections.js';
import type { ValueMapping } from '../image.js';
import type { Header } from './header.js';
import { asStored, tableOf } from './lookup-tables.js';
import { unitsOfCode } from './units.js';

/** One item of a RealWorldValueMappingSequence (PS3.3 C.7.6.16.2.11). It starts from the stored values. */
interface Piece {
  first?: number;
  last?: number;
  slope?: number;
  intercept: number;
  entries: number[];
  units?: string;
}

function pieceOf({ format }: Header, item: Attributes): Piece {
  const [first, last] = (['RealWorldValueFirstValueMapped', 'RealWorldValueLastValueMapped'] as const).map(
    (keyword) => item.binary(keyword, 'US').map((short) => asStored(short, format))[0],
  );
  return {
    first,
    last,
    slope: item.binary('RealWorldValueSlope', 'FD')[0],
    intercept: item.binary('RealWorldValueIntercept', 'FD')[0] ?? 0,
    entries: item.binary('RealWorldValueLUTData', 'FD'),
    units: unitsOfCode(item.items('MeasurementUnitsCodeSequence')[0]),
  };
}

const isLinear = ({ slope, intercept }: Piece): boolean => Number.isFinite(slope! + intercept) && slope !== 0;
const isRanged = ({ first, last }: Piece): boolean => first! <= last!;
const isTable = (piece: Piece): boolean => isRanged(piece) && piece.entries.length > piece.last! - piece.first!;

/** Stored values between the pieces have no real one. */
function tabulate(pieces: Piece[]): ValueMapping {
  const start = pieces[0]!.first!;
  const values = Array<number>(pieces.at(-1)!.last! - start + 1).fill(NaN);
  for (const piece of pieces) {
    const { first, last, slope, intercept, entries } = piece;
    for (let stored = first!; stored <= last!; stored++) {
      values[stored - start] = isTable(piece) ? entries[stored - first!]! : stored * slope! + intercept;
    }
  }
  const range: [number, number] = [start, pieces.at(-1)!.last!];
  return { table: tableOf(start, values), slope: 1, intercept: 0, units: pieces[0]!.units, range };
}

/** The mappings that items offer. Those of one unit for separate ranges of stored values are one mapping. */
export function realWorldMappingsOf(header: Header, items: Attributes[]): ValueMapping[] {
  const isWhole = !header.format.type.startsWith('float');
  const pieces = items.map((item) => pieceOf(header, item));
  const usable = pieces.filter((piece) => isLinear(piece) || (isWhole && isTable(piece)));
  if (usable.length < pieces.length) header.doubts.add('An incomplete RealWorldValueMapping is not applied.');
  return groupBy(usable, (piece) => piece.units).flatMap((alike) => {
    const sorted = alike.toSorted((a, b) => a.first! - b.first!);
    const apart = sorted.every(
      (piece, rank) => isRanged(piece) && (rank === 0 || piece.first! > sorted[rank - 1]!.last!),
    );
    if (isWhole && apart && alike.length > 1) return [tabulate(sorted)];
    return alike.map((piece) => {
      const { slope, intercept, units, first, last } = piece;
      const range: ValueMapping['range'] = isWhole && isRanged(piece) ? [first!, last!] : undefined;
      return isLinear(piece) ? { slope: slope!, intercept, units, range } : tabulate([piece]);
    });
  });
}
