import { refuse } from '../faults.js';

/** A quoted word, whose closing quote the end of the line can stand for, or a bare one. */
const WORD = /"((?:\\"|[^"])*)"?|[^\s"]+/g;
/** A quoted word up to its first quote, where a backslash comes before that quote and no text right after it. */
const ENDING_IN_BACKSLASH = /^"([^"]*\\)"(?=\s|$)/;
const WINDOWS_PATH = /^[a-z]:\\|\\[^\\]*\\$/i;
const COMMENT = /^\s+(#|\/\/)(\s|$)/;
const CURLY_QUOTE = /^[“”„«]/;

/** Editors save text as UTF-8 or UTF-16. Scripts begin with an ASCII character, so UTF-16 shows even without its mark. */
export function decodeScript(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isBigEndian = first === 0 || (first === 0xfe && second === 0xff);
  const isLittleEndian = second === 0 || (first === 0xff && second === 0xfe);
  return new TextDecoder(isBigEndian ? 'utf-16be' : isLittleEndian ? 'utf-16le' : 'utf-8').decode(bytes);
}

export const linesOf = (text: string): string[] => text.split(/\r\n|\r|\n/);

/** `rest` starts with a word that is not closed. In `"C:\data\" # folder`, what looks like an escape is its end. */
function folderAt(rest: string): string | undefined {
  const [word, folder] = ENDING_IN_BACKSLASH.exec(rest) ?? [];
  return word && (WINDOWS_PATH.test(folder!) || COMMENT.test(rest.slice(word.length))) ? folder : undefined;
}

export function wordsOf(line: string): string[] {
  const words = [];
  const pattern = new RegExp(WORD);
  for (let match; (match = pattern.exec(line));) {
    const [word, quoted] = match;
    if (word === '#' || word === '//') break;
    const isClosed = word === `"${quoted}"` && !line[pattern.lastIndex]?.trim();
    const folder = isClosed ? undefined : folderAt(line.slice(match.index));
    if (folder) pattern.lastIndex = match.index + `"${folder}"`.length;
    if (CURLY_QUOTE.test(word)) refuse(`${word} begins with a typographic quote. Use straight ones, like "this".`);
    words.push(folder ?? quoted?.replaceAll('\\"', '"') ?? word);
  }
  if (words.some((word) => word.includes('\uFFFD')))
    refuse('This line is not UTF-8. Save the script as UTF-8.', 'invalid-data');
  return words;
}

/** Takes lines in order, and leaves out their comments. */
export class LineReader {
  /** The line at which a long comment began that has not ended. */
  commentFrom?: number;

  read(text: string, lineNumber: number): string[] {
    let line = text.trim();
    if (this.commentFrom === undefined && line.startsWith('/*')) {
      this.commentFrom = lineNumber;
      line = line.slice(2);
    }
    if (this.commentFrom === undefined) return /^(#|\/\/)/.test(line) ? [] : wordsOf(line);
    const end = line.indexOf('*/');
    if (end < 0) return [];
    this.commentFrom = undefined;
    return this.read(line.slice(end + 2), lineNumber);
  }
}
