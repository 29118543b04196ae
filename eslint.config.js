import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Of several that match a file, the last one holds. */
const mayNotImport = (files, regex, message, { ignores = [], allowTypeImports = false } = {}) => ({
  files,
  ignores: ['**/*.spec.ts', ...ignores],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      { patterns: [{ regex, message, allowTypeImports }] },
    ],
  },
});

const EDGE = ['src/*.ts', 'src/{cli,http,explorer}/**', '**/*.{controller,openapi,module}.ts'];

export default defineConfig(
  { ignores: ['dist', 'build', 'src/database/generated', '.data'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      // File formats are full of control characters.
      'no-control-regex': 'off',
    },
  },
  { files: ['**/*.js', '**/*.mjs'], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'bench/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },

  // Imports point one way: controllers and the CLI → services → database → filter, json.
  mayNotImport(
    ['src/**/*.ts'],
    '/(cli|http)/|\\.(controller|openapi)\\.js$',
    'Services and SQL know nothing of HTTP or the CLI.',
    { ignores: EDGE },
  ),
  mayNotImport(
    ['src/**/*.controller.ts'],
    '/(cli|database)/|\\.sql\\.js$',
    'A controller goes through a service.',
    {
      ignores: ['src/http/health.controller.ts'],
      allowTypeImports: true,
    },
  ),
  mayNotImport(
    ['src/database/**'],
    '^(\\.\\./)+(?!json/|access/api-keys)[\\w-]+/',
    'The database layer knows nothing of the modules above it.',
  ),
  mayNotImport(
    ['src/tables/**'],
    '^@nestjs|^(\\.\\./)+(?!json/)[\\w-]+/',
    'Table formats know nothing of the catalog.',
  ),
  mayNotImport(
    ['src/{filter,json}/**'],
    '^@nestjs|^@prisma|^pg|^node:(?!vm$)|^\\.\\./(?!json/|problem\\.js|limits\\.js)',
    'filter and json are pure: no Nest, no I/O.',
  ),
  mayNotImport(['src/explorer/page/**'], '^\\.\\./', 'The explorer uses the public API alone.'),
);
