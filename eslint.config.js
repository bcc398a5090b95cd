import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const mining = [
  'log',
  'petri',
  'discovery',
  'conformance',
  'perspectives',
  'streams',
  'instance-graphs',
  'graph',
];
const hosts = ['kernel-ext', 'widgets'];

/** Forbids `files` to import from the named folders or top-level modules. */
function layer(files, above, extraPatterns = []) {
  const pattern = {
    regex: `^(\\.\\.?/)+(${above.join('|')})(/|\\.js$)`,
    message:
      'Imports point one way: kernel-ext → widgets/views and src; mining → session → dataframe → engine → input.',
  };
  return {
    files,
    rules: {
      '@typescript-eslint/no-restricted-imports': ['error', { patterns: [pattern, ...extraPatterns] }],
    },
  };
}

const noBackends = {
  regex: '/engine/(local|spark)/',
  message: 'No algorithm knows which backend runs it.',
};
const onlyTypesFromSource = {
  regex: '^((\\.\\./)+src/|flintlab$)',
  allowTypeImports: true,
  message: 'Widgets take only types from src.',
};
const noJupyter = { regex: '^@(jupyter|lumino)', message: 'A view knows nothing of Jupyter.' };

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{src,kernel-ext,widgets,bench}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  layer(['src/**'], hosts),
  layer(
    mining.map((folder) => `src/${folder}/**`),
    hosts,
    [noBackends],
  ),
  layer(['src/session.ts'], [...hosts, ...mining]),
  layer(['src/dataframe/**'], [...hosts, ...mining, 'session']),
  layer(['src/engine/**'], [...hosts, ...mining, 'session', 'dataframe']),
  layer(['src/{input,host}/**'], [...hosts, ...mining, 'session', 'dataframe', 'engine']),
  layer(['kernel-ext/**'], ['widgets/lab']),
  layer(['widgets/**'], ['kernel-ext'], [onlyTypesFromSource]),
  layer(['widgets/views/**'], ['kernel-ext', 'lab'], [onlyTypesFromSource, noJupyter]),
);
