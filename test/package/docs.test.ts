import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { STATUS_OF_CODE } from '../../server/api/http.js';
import { ERROR_CODES } from '../../shared/errors.js';
import { ROOT } from '../support/command.js';
import { readDoc, tableUnder } from '../support/docs.js';

const PAGES = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

test('docs/errors.md has every code, with its HTTP status', () => {
  const stated = tableUnder('docs/errors.md', 'Codes').map(([code, status]) => [code, Number(status)]);
  expect(stated.sort()).toEqual(ERROR_CODES.map((code) => [code, STATUS_OF_CODE[code]]).sort());
});

test("the README's table has every page", () => {
  expect(PAGES.filter((page) => !readDoc('README.md').includes(`](${page})`))).toEqual([]);
});
