import { expect, test } from 'vitest';
import { STATUS_OF_CODE } from '../../server/api/http/app.js';
import { ERROR_CODES } from '../../shared/errors.js';
import { ROOT } from '../support/command.js';
import { deadLinks, pagesIn, readDoc, tableUnder } from '../support/docs.js';

test('docs/errors.md has every code, with its HTTP status', () => {
  const stated = tableUnder('docs/errors.md', 'Codes').map(([code, status]) => [code, Number(status)]);
  expect(stated.sort()).toEqual(ERROR_CODES.map((code) => [code, STATUS_OF_CODE[code]]).sort());
});

test("the README's table has every page", () => {
  expect(pagesIn(ROOT).filter((page) => !readDoc('README.md').includes(`](${page})`))).toEqual([]);
});

test('every link leads somewhere', () => {
  expect(deadLinks(ROOT)).toEqual([]);
});
