import { VoxcastError } from '../errors.js';
import { TRANSFER_FUNCTION_COUNT, type RenderParams, type RenderRange } from './schema.js';

function checkIndex(index: number): void {
  if (Number.isInteger(index) && index >= 0 && index < TRANSFER_FUNCTION_COUNT) return;
  const message = `There is no transfer function ${String(index)}. Use 0 to ${TRANSFER_FUNCTION_COUNT - 1}.`;
  throw new VoxcastError('invalid-argument', message);
}

export function transferFunctionUpdate(index: number, ranges: RenderRange[] | null): Partial<RenderParams> {
  checkIndex(index);
  if (index > 0) return { transferFunctions: [{ index, ranges }] };
  if (!ranges) throw new VoxcastError('invalid-argument', 'Transfer function 0 is an array of ranges.');
  return { renderRanges: ranges };
}

/** The ranges that a function draws with. */
export function rangesOf({ renderRanges, transferFunctions }: RenderParams, index: number): RenderRange[] {
  checkIndex(index);
  return transferFunctions.find((each) => each.index === index)?.ranges ?? renderRanges;
}
