/** Our files begin with an ASCII character, so UTF-16 shows by its zero byte even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be';
  return second === 0 || (first === 0xff && second === 0xfe) ? 'utf-16le' : 'utf-8';
}

/** The text of one of our own files, which an editor may have saved in UTF-8 or UTF-16. */
export function decodeText(content: string | Uint8Array): string {
  const text = typeof content === 'string' ? content : new TextDecoder(encodingOf(content)).decode(content);
  return text.replace(/^\uFEFF/, '');
}

const NUMBER_LIST = /\[[-+\d\s.,e]+\]/g;

/** Indented JSON, with each list of numbers on one line. */
export function readableJson(value: unknown): string {
  const onOneLine = (list: string): string => list.replace(/\s/g, '').replaceAll(',', ', ');
  return `${JSON.stringify(value, null, 2).replace(NUMBER_LIST, onOneLine)}\n`;
}
