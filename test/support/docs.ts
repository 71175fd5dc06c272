import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './command.js';

export const readDoc = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The rows of the tables under a heading, as cells. Backticks around a whole cell are dropped. */
export function tableUnder(path, heading) {
  const section = readDoc(path)
    .split(/^#+ /m)
    .find((part) => part.startsWith(`${heading}\n`));
  const rows = section.split('\n').filter((line) => line.startsWith('|'));
  const cellsOf = (row) => row.split(/(?<!\\)\|/).slice(1, -1);
  return rows.slice(2).map((row) => cellsOf(row).map((cell) => cell.trim().replace(/^`([^`]*)`$/, '$1')));
}
