import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { STATUS_OF_CODE } from '../../server/api/http/app.js';
import { ERROR_CODES } from '../../shared/errors.js';
import { ROOT } from '../support/command.js';
import { readDoc, tableUnder } from '../support/docs.js';

const PAGES = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

test('docs/errors.md has every code, with its HTTP status', () => {
  const stated = tableUnder('docs/errors.md', 'Codes').map(([code, status]) => [code, Number(status)]);
  expect(stated.sort()).toEqual(ERROR_CODES.map((code) => [code, STATUS_OF_CODE[code]]).sort());
});

test("the README's table has every page", () => {
  expect(PAGES.filter((page) => !readDoc('README.md').includes(`](${page})`))).toEqual([]);
});

test.each(['README.md', ...PAGES])('the links of %s lead somewhere', (page) => {
  const links = [...readDoc(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return anchor && ![...readDoc(target).matchAll(/^#+ (.+)/gm)].some(([, heading]) => anchorOf(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
