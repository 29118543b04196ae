import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of src/, from the bottom. Each may import only from those before it. */
const FOLDERS = [
  'json',
  'formats',
  'access',
  'database',
  'validation',
  'query',
  'http',
  // The features.
  'metrics',
  'me',
  'categories',
  'collections',
  'products',
  'graph',
  'changes',
  'changesets',
  'search',
  'storefronts',
  'warmup',
  'bulk',
  'imports',
  'exports',
  'insight',
  'completeness',
  // What puts them together.
  'sample',
  'explorer',
  'cli',
];

const folderPattern = (folders) => `^(\\.\\./)+(${folders.join('|')})/`;

const ENGINES = {
  regex: '/search/(columns|text|prisma|sql)/',
  message: 'Only search/ imports its engines.',
};
const NO_HTTP = {
  regex: folderPattern(['http']),
  message: 'Only controllers know of HTTP.',
};
const THROUGH_A_SERVICE = {
  regex: '/database/|\\.sql\\.js$',
  message: 'A controller goes through a service.',
  allowTypeImports: true,
};
const OWN_RULES = {
  json: [{ regex: '^@nestjs|^@prisma|^pg|^node:', message: 'json/ is pure: no Nest, no I/O.' }],
  formats: [{ regex: '^@nestjs', message: 'File formats know nothing of the catalog.' }],
};

/** Of several that match a file, only the last one holds, so each lists all its patterns. */
const mayNotImport = (files, patterns, ignores = []) => ({
  files: [files],
  ignores: ['**/*.spec.ts', ...ignores],
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

function importRulesOf(folder, index) {
  const above = FOLDERS.slice(index + 1);
  const patterns = [ENGINES, ...(OWN_RULES[folder] ?? [])];
  if (above.length > 0) {
    const message = `${folder}/ lies below that folder. See docs/architecture.md.`;
    patterns.push({ regex: folderPattern(above), message });
  }
  if (folder === 'cli') return [mayNotImport('src/cli/**/*.ts', patterns)];

  const whole = {
    regex: '^(\\.\\./)+(index|server|catalog\\.module)\\.js$',
    message: 'That file imports every feature.',
  };
  patterns.push(whole);
  return [
    mayNotImport(`src/${folder}/**/*.ts`, [...patterns, NO_HTTP]),
    mayNotImport(`src/${folder}/*.{controller,guard}.ts`, patterns),
    mayNotImport(`src/${folder}/*.controller.ts`, [...patterns, THROUGH_A_SERVICE], [HEALTH]),
  ];
}

/** It asks the database itself, since that is its whole job. */
const HEALTH = 'src/metrics/health.controller.ts';

const PUBLIC_API = 'The explorer uses the public API alone.';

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
    files: ['src/**/*.{ts,tsx}', 'bench/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },

  FOLDERS.flatMap(importRulesOf),
  mayNotImport('src/explorer/page/*.{ts,tsx}', [{ regex: '^\\.\\./', message: PUBLIC_API }]),
  mayNotImport('src/explorer/page/*/*.{ts,tsx}', [{ regex: '^(\\.\\./){2}', message: PUBLIC_API }]),
);
