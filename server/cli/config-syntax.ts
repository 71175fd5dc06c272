import { isUtf8 } from 'node:buffer';
import { printParseErrorCode, visit } from 'jsonc-parser';
import { VoxcastError } from '../../shared/errors.js';
import { decodeText } from '../../shared/text.js';

const BACKSLASH = String.raw`has a single backslash. Write a Windows path as "C:\\scans" or "C:/scans"`;
const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidCommentToken: 'has a comment, which JSON does not allow. Remove it',
  InvalidEscapeCharacter: BACKSLASH,
  InvalidUnicode: BACKSLASH,
  InvalidCharacter: 'has a tab or another control character inside quotes',
  UnexpectedEndOfString: `lacks a closing quote, or ${BACKSLASH}`,
  InvalidNumberFormat: 'has a number that is not written like 8088 or 2.5',
  UnexpectedEndOfNumber: 'has a number that is not written like 8088 or 2.5',
  InvalidSymbol: 'has text that is not in straight double quotes',
  PropertyNameExpected: 'lacks a key in double quotes, or follows a comma too many',
  ValueExpected: 'lacks a value, or follows a comma too many',
  ColonExpected: 'lacks a colon after its key',
  CommaExpected: 'should have a comma before it',
  CloseBraceExpected: 'lacks a closing }',
  CloseBracketExpected: 'lacks a closing ]',
  EndOfFileExpected: 'goes on after the last closing }',
};

/** Parses a settings file. A mistake is told by its line and cause, and never quoted: it may be part of a password. */
export function parseConfig(subject: string, bytes: Buffer): unknown {
  const text = decodeText(bytes);
  const refuse = (lineIndex: number, cause: string): never => {
    throw new VoxcastError('invalid-argument', `${subject} is not JSON: line ${lineIndex + 1} ${cause}.`);
  };
  const garbled = isUtf8(bytes) ? -1 : text.split('\n').findIndex((line) => line.includes('\uFFFD'));
  if (garbled >= 0) refuse(garbled, 'is not UTF-8. Save the file as UTF-8');
  visit(
    text,
    {
      onError(code, offset, _length, line) {
        const name = text[offset] === '#' ? 'InvalidCommentToken' : printParseErrorCode(code);
        refuse(line, CAUSES[name] ?? 'cannot be parsed');
      },
      // "C:\temp\new" is valid JSON, with a tab and a line break in it.
      onLiteralValue(value, offset, length, line) {
        const isPath = /^"([a-z]:|\.\.?|\\\\[\w.-]+)\\/i.test(text.slice(offset, offset + length));
        if (isPath && /\p{Cc}/u.test(value as string)) refuse(line, BACKSLASH);
      },
    },
    { disallowComments: true },
  );
  try {
    return JSON.parse(text);
  } catch {
    throw new VoxcastError('invalid-argument', `${subject} is not JSON. Look for unusual spaces in it.`);
  }
}
