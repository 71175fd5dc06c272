import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';

// The files below do not exist, so the rules that need their types are off.
const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

async function rulesBrokenBy(filePath, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  return messages.map(({ ruleId, message }) => ruleId ?? message);
}

test.each([
  ['shared/a.ts', '../server/index.js'],
  ['shared/geometry/a.ts', '../../client-sdk/index.js'],
  ['shared/a.ts', 'node:fs'],
  ['shared/a.ts', 'fs'],
  ['native/a.ts', '../shared/errors'],
  ['native/a.ts', 'zod'],
  ['client-sdk/contexts/a.ts', '../../server/api/server.js'],
  ['client-sdk/a.ts', 'sharp'],
  ['viewer/a.ts', '../client-sdk/link.js'],
  ['viewer/a.ts', '../shared/errors.js'],
  ['server/threads/a.ts', '../formats/source.js'],
  ['server/formats/dicom/a.ts', '../../volumes/volume.js'],
  ['server/volumes/a.ts', '../rendering/engine.js'],
  ['server/rendering/a.ts', '../analysis/a.js'],
  ['server/rendering/a.ts', '../../native/tile.js'],
  ['server/api/a.ts', '../cli/main.js'],
  ['server/api/a.ts', '../../client-sdk/index.js'],
  ['server/cli/a.ts', '../../client-sdk/link.js'],
  ['pipelines/a.ts', '../client-sdk/link.js'],
  ['pipelines/graph/a.ts', '../../shared/errors.js'],
  ['pipelines/a.ts', '../server/index.js'],
  ['server/api/a.ts', '../../pipelines/index.js'],
  ['ui-kit/a.ts', '../client-sdk/index.js'],
  ['ui-kit/a.ts', '../viewer/address.js'],
  ['pipelines/a.ts', '../ui-kit/buttons.js'],
])('%s may not import %s', async (file, target) => {
  expect(await rulesBrokenBy(file, `export * from '${target}';`)).toEqual(['no-restricted-imports']);
});

test.each([
  ['client-sdk/a.ts', '../shared/errors.js'],
  ['viewer/a.ts', '../client-sdk/index.js'],
  ['pipelines/page/a.ts', '../../ui-kit/buttons.js'],
  ['server/rendering/a.ts', '../volumes/volume.js'],
  ['server/rendering/a.ts', '../../native/constants.js'],
  ['server/cli/a.ts', '../../client-sdk/index.js'],
])('%s may import %s', async (file, target) => {
  expect(await rulesBrokenBy(file, `export * from '${target}';`)).toEqual([]);
});

test.each([
  ['native/lanes.ts', "export { Tile } from './tile';", ['voxcast/no-import-cycles']],
  ['native/lit/steps.ts', "export {\n  castPixels,\n} from './ray-casting';", ['voxcast/no-import-cycles']],
  ['server/threads/task.ts', "export * from './worker-loop.js';", ['voxcast/no-import-cycles']],
  ['server/threads/task.ts', "export type * from './worker-loop.js';", []],
])('a circle of imports through %s is refused, unless it is of types (%#)', async (file, code, broken) => {
  expect(await rulesBrokenBy(file, code)).toEqual(broken);
});

test('code that runs in browsers may not use the globals of Node', async () => {
  for (const file of ['shared/a.ts', 'client-sdk/a.ts']) {
    expect(await rulesBrokenBy(file, 'export const bytes = Buffer.alloc(1);')).toEqual(['no-restricted-globals']);
  }
});
