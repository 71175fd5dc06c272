import { builtinModules } from 'node:module';
import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noImportCycles } from './scripts/import-cycles.js';

/** Each layer of the daemon imports only those before it. Layers in one row do not import each other. */
const SERVER_LAYERS = [
  ['threads'],
  ['formats'],
  ['volumes'],
  ['meshes'],
  ['rendering', 'analysis', 'state'],
  ['api'],
  ['cli'],
];

const folders = (...names) => ({
  regex: `^\\.\\./(\\.\\./)*(${names.join('|')})/`,
  message: 'This import goes against the table of folders in docs/architecture.md.',
});
const nodeApi = {
  regex: `^(node:|(${builtinModules.join('|')}|sharp|fastify|voxcast/server)$)`,
  message: 'This code also runs in browsers.',
};
const clientInternals = { regex: '/client-sdk/(?!index\\.js$)', message: "Use the client's public entry." };
const pipelineInternals = { regex: '/pipelines/(?!index\\.js$)', message: "Use the pipelines' public entry." };
const kernelSources = { regex: '/native/(?!constants\\.js$)', message: 'Use the built kernels.' };
const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const forbidGlobals = (files, ...names) => ({ files, rules: { 'no-restricted-globals': ['error', ...names] } });

const serverLayerRules = SERVER_LAYERS.flatMap((row, index) =>
  row.map((layer) => {
    const later = SERVER_LAYERS.slice(index).flat();
    const barred = folders(...later.filter((name) => name !== layer), 'ui-kit', 'viewer');
    return forbid(
      [`server/${layer}/**`],
      barred,
      kernelSources,
      ...(layer === 'cli' ? [clientInternals, pipelineInternals] : [folders('client-sdk', 'pipelines')]),
    );
  }),
);

/** AssemblyScript is TypeScript but for its decorators on functions, which are blanked before parsing. */
const assemblyScript = {
  meta: { name: 'assemblyscript' },
  preprocess: (text) => [text.replaceAll('@inline', '       ')],
  postprocess: (messages) => messages.flat(),
};

export default ts.config(
  { ignores: ['build', 'dist', 'data'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['{shared,server,client-sdk,ui-kit,viewer,pipelines,bench}/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
  {
    files: ['{shared,server,client-sdk,ui-kit,viewer,pipelines,bench,native}/**/*.{ts,tsx}'],
    plugins: { voxcast: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'voxcast/no-import-cycles': 'error',
      eqeqeq: 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['native/**/*.ts'], processor: assemblyScript },
  forbid(['native/**'], { regex: '^(?!\\.)', message: 'Kernels import nothing.' }, folders('shared', 'server')),
  forbid(['shared/**'], folders('server', 'client-sdk', 'ui-kit', 'viewer', 'pipelines', 'native'), nodeApi),
  forbid(['client-sdk/**'], folders('server', 'ui-kit', 'viewer', 'pipelines', 'native'), nodeApi),
  forbid(['ui-kit/**'], { regex: '^\\.\\./', message: 'The kit imports no other folder.' }, nodeApi),
  forbid(['viewer/**'], folders('server', 'shared', 'pipelines', 'native'), clientInternals, nodeApi),
  forbid(['pipelines/**'], folders('server', 'shared', 'ui-kit', 'viewer', 'native'), clientInternals),
  forbid(['pipelines/page/**'], folders('server', 'shared', 'viewer', 'native'), clientInternals, nodeApi),
  forbid(['server/*.ts'], folders('client-sdk', 'ui-kit', 'viewer', 'pipelines', 'native')),
  serverLayerRules,
  forbidGlobals(['shared/**'], 'process', 'Buffer', 'window', 'document', 'navigator'),
  forbidGlobals(['client-sdk/**', 'ui-kit/**', 'viewer/**', 'pipelines/page/**'], 'process', 'Buffer'),
  forbidGlobals(['server/**'], 'window', 'document', 'navigator'),
);
