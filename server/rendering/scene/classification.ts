import type { Classification, SampleRanges, TransferTable } from '#description';

/** For the transfer functions of one frame, in the order of their bits. */
export function describeClassification(tables: TransferTable[]): Classification {
  const each = <Field extends keyof SampleRanges>(field: Field): SampleRanges[Field][] =>
    tables.map((table) => table[field]);
  const hasUnlit = tables.some(({ unlitSums }) => unlitSums);
  const withUnlit = (table: TransferTable): TransferTable => ({
    ...table,
    unlitSums: table.unlitSums ?? new Int32Array(table.sums.length),
  });
  return {
    tables: hasUnlit ? tables.map(withUnlit) : tables,
    hasUnlit,
    ranges: {
      lowestShown: Math.min(...each('lowestShown')),
      highestShown: Math.max(...each('highestShown')),
      lowestDense: Math.min(...each('lowestDense')),
      highestDense: Math.max(...each('highestDense')),
      denseGap: Math.min(...each('denseGap')),
      hasClearTop: each('hasClearTop').includes(true),
      isHollow: each('isHollow').includes(true),
    },
  };
}
