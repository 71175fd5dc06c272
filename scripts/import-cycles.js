// A rule for ESLint that refuses circles of imports. The published ones parse every file that they follow, which is
// slow, and fails on AssemblyScript. Imports of types alone are gone at run time, and do not count.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';

const RELATIVE_IMPORT = /^(?:import|export) (?!type )(?:[\w\s,*{}]+ from )?'(\.[^']*)';/gm;

/** @typedef {{ file: string, index: number }} Import */

/** @type {(file: string, text: string) => Import[]} */
const importsIn = (file, text) =>
  [...text.matchAll(RELATIVE_IMPORT)].flatMap(({ 1: name = '', index }) => {
    const stem = resolve(dirname(file), name.replace(/\.js$/, ''));
    const found = ['.ts', '.tsx', '.js'].map((ending) => stem + ending).find(existsSync);
    return found ? [{ file: found, index }] : [];
  });

/** @type {Map<string, { changedAt: number, imports: Import[] }>} */
const known = new Map();

/** @param {string} file */
function importsOf(file) {
  const changedAt = statSync(file).mtimeMs;
  const earlier = known.get(file);
  if (earlier?.changedAt === changedAt) return earlier.imports;
  const imports = importsIn(file, readFileSync(file, 'utf8'));
  known.set(file, { changedAt, imports });
  return imports;
}

/**
 * The files along some chain of imports from one file to another, if there is one.
 * @type {(from: string, to: string, visited: Set<string>) => string[] | undefined}
 */
const chainOf = (from, to, visited) => {
  if (from === to) return [to];
  if (visited.has(from)) return undefined;
  visited.add(from);
  for (const { file } of importsOf(from)) {
    const rest = chainOf(file, to, visited);
    if (rest) return [from, ...rest];
  }
  return undefined;
};

/** @type {import('eslint').Rule.RuleModule} */
export const noImportCycles = {
  meta: { type: 'problem', messages: { cycle: 'This import leads back here: {{chain}}.' } },
  create: (context) => ({
    Program() {
      const { physicalFilename, sourceCode, cwd } = context;
      const visited = new Set();
      for (const { file, index } of importsIn(physicalFilename, sourceCode.text)) {
        const chain = chainOf(file, physicalFilename, visited)?.map((link) => relative(cwd, link));
        const loc = sourceCode.getLocFromIndex(index);
        if (chain) context.report({ loc, messageId: 'cycle', data: { chain: chain.join(' → ') } });
      }
    },
  }),
};
