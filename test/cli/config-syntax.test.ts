import { expect, test } from 'vitest';
import { parseConfig } from '../../server/cli/config-syntax.js';

test.each([
  ['// secret', 'comment'],
  ['# secret', 'comment'],
  [String.raw`"data": "C:\secret"`, 'Windows path'],
  [String.raw`"data": "C:\temp\new"`, 'Windows path'],
  ['"token": “secret”', 'straight double quotes'],
  ['}', 'comma too many'],
])('a settings file with %s is refused by line and cause, without being quoted', (line, cause) => {
  const parse = () => parseConfig('The file', Buffer.from(`{\n"version": 1,\n${line}\n}`));
  expect(parse).toThrow(new RegExp(`^(?!.*secret).*line 3 .*${cause}`));
});
