import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './command.js';

export const readDoc = (path) => readFileSync(join(ROOT, path), 'utf8');

export const pagesIn = (root) =>
  readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);

/** The rows of the tables under a heading, as cells. Backticks around a whole cell are dropped. */
export function tableUnder(path, heading) {
  const section = readDoc(path)
    .split(/^#+ /m)
    .find((part) => part.startsWith(`${heading}\n`));
  const rows = section.split('\n').filter((line) => line.startsWith('|'));
  const cellsOf = (row) => row.split(/(?<!\\)\|/).slice(1, -1);
  return rows.slice(2).map((row) => cellsOf(row).map((cell) => cell.trim().replace(/^`([^`]*)`$/, '$1')));
}

/** The fenced blocks of one language in a page's text, in order. */
export const codeIn = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);

const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

/** The links in the Markdown pages below a folder that lead to no file there, or to no heading. */
export function deadLinks(root) {
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const anchorsOf = (page) => [...read(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) => anchorOf(heading));
  return ['README.md', ...pagesIn(root)].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
}
