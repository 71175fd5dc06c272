import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A custom loader whose loads stop halfway until they are let on, so that a test can act while one is under way. */
export function gatedLoader() {
  const gates = new Map();
  const dimension = [8, 8, 40];
  const loader = {
    name: 'gated',
    canLoad: ({ name }) => gates.has(name),
    open: ({ name }) => ({
      dimension,
      spacing: [1, 1, 1],
      async readSlice(k) {
        if (k === dimension[2] / 2) await gates.get(name)();
        return new Int16Array(64).fill(k);
      },
    }),
  };
  function newFile(folder) {
    const name = `gated-${gates.size}.bin`;
    writeFileSync(join(folder, name), name);
    let arrive, proceed;
    const halfway = new Promise((resolve) => (arrive = resolve));
    const opened = new Promise((resolve) => (proceed = resolve));
    gates.set(name, () => (arrive(), opened));
    return { name, halfway, proceed };
  }
  return { loader, newFile };
}
