import { damaged, quote } from '../faults.js';
import { notApplied } from '../grid/grid.js';
import { parseNumber } from '../grid/text-header.js';
import { unitMm } from '../grid/units.js';
import { checkLimit } from '../limits.js';
import { layoutOf, type Layout } from './stack.js';

/** ImageJ's numbers for the calibration functions that are a straight line, and for none. */
const [STRAIGHT_LINE, NO_FUNCTION] = [0, 20];

/** The `key=value` lines of an ImageJ description. Characters beyond ASCII are escaped as in Java. */
export function imagejFields(description: string): Map<string, string> {
  const text = description.replace(/\\u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return new Map([...text.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key!, value!.trim()]));
}

/** `pixelsPerUnit` is XResolution and YResolution, whose unit the description names. */
export function imagejLayout(
  name: string,
  fields: Map<string, string>,
  pageCount: number,
  pixelsPerUnit: number[],
): Layout {
  const numberOf = (key: string, otherwise: number): number => {
    const value = fields.has(key) ? parseNumber(fields.get(key)!) : otherwise;
    if (!Number.isFinite(value)) throw damaged(name, `its ImageJ description has ${key}=${quote(fields.get(key)!)}`);
    return value!;
  };
  checkLimit(name, pageCount, 'frames', 'pages');
  const [C, Z, T] = ['channels', 'slices', 'frames'].map((key) => numberOf(key, 1)) as [number, number, number];
  const fits = C * Z * T === pageCount && [C, Z, T].every((size) => Number.isInteger(size) && size > 0);
  // A plain stack is often saved as frames, and could not be shown otherwise.
  const sizes = !fits ? { C: 1, Z: pageCount, T: 1 } : Z === 1 ? { C, Z: T, T: 1 } : { C, Z, T };
  const layout = layoutOf({ order: 'CZT', sizes });
  const { doubts } = layout;
  if (fits && Z === 1 && T > 1)
    doubts.push('The pages are time points by their description, and are stacked as slices.');
  if (!fits && pageCount > 1 && C * Z * T !== 1) {
    doubts.push(`The description counts ${C * Z * T} pages, and the file has ${pageCount}. They are stacked in order.`);
  }

  const unit = fields.get('unit');
  const units = [unit, fields.get('yunit') ?? unit, fields.get('zunit') ?? unit];
  // ImageJ leaves out a spacing of 1.
  const gap = fields.has('spacing') || pageCount > 1 ? numberOf('spacing', 1) : NaN;
  const spacing = [1 / pixelsPerUnit[0]!, 1 / pixelsPerUnit[1]!, Math.abs(gap)].map(
    (size, axis) => (Number.isFinite(size) && size * (unitMm(units[axis] ?? '') ?? 0)) || undefined,
  );
  const unknown = units.find((own) => own && !unitMm(own) && !/^pixels?$/i.test(own));
  if (unknown) doubts.push(notApplied(`unit ${quote(unknown)}`, 'spacing'));
  if (!unit && fields.has('spacing')) doubts.push(notApplied('spacing, which has no unit,', 'spacing'));
  if (gap < 0) doubts.push(notApplied('negative sign of spacing', 'order of the slices'));
  const origins = ['xorigin', 'yorigin', 'zorigin'].filter((key) => numberOf(key, 0) !== 0);
  if (origins.length > 0) doubts.push(notApplied(origins.join(' and '), 'position'));

  // Signed 16-bit samples are stored unsigned, with such a line to take them back.
  const calibration = numberOf('cf', NO_FUNCTION);
  if (calibration !== STRAIGHT_LINE) {
    if (calibration !== NO_FUNCTION) doubts.push(notApplied(`calibration function cf=${calibration}`, 'values'));
    return { ...layout, spacing };
  }
  const valueUnit = fields.get('vunit')?.replace(/^gray value$/i, '');
  return { ...layout, spacing, slope: numberOf('c1', 1), intercept: numberOf('c0', 0), units: valueUnit || undefined };
}
