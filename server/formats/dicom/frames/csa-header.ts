// Siemens's CSA header is a list of named fields, each with a list of values as text. All numbers are little-endian.
const NAME_BYTES = 64;
const VALUE_COUNT_AT = 76;
const FIELD_BYTES = 84;
const VALUE_HEADER_BYTES = 16;

/** The numeric fields of a CSA header, by name. A damaged header gives those before the damage. */
export function readCsaHeader(bytes: Buffer | undefined): Map<string, number[]> {
  const fields = new Map<string, number[]>();
  if (!bytes) return fields;
  const isSecondVersion = bytes.toString('latin1', 0, 4) === 'SV10';
  const textAt = (start: number, length: number): string =>
    bytes.toString('latin1', start, start + length).split('\0')[0]!;
  // The first version adds the number of values of the first field to each length.
  let excess: number | undefined;
  for (let at = isSecondVersion ? 16 : 8; at + FIELD_BYTES <= bytes.length;) {
    const [name, count] = [textAt(at, NAME_BYTES), bytes.readUInt32LE(at + VALUE_COUNT_AT)];
    excess ??= count;
    at += FIELD_BYTES;
    const values: string[] = [];
    while (values.length < count) {
      if (at + VALUE_HEADER_BYTES > bytes.length) return fields;
      const length = isSecondVersion ? bytes.readInt32LE(at + 4) : bytes.readInt32LE(at) - excess;
      if (length < 0) return fields;
      values.push(textAt(at + VALUE_HEADER_BYTES, length).trim());
      at += VALUE_HEADER_BYTES + 4 * Math.ceil(length / 4);
    }
    const numbers = values.filter(Boolean).map(Number);
    if (numbers.every(Number.isFinite)) fields.set(name, numbers);
  }
  return fields;
}
