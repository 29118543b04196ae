import { spawnSync } from 'node:child_process';
import vm from 'node:vm';

// Jest loads ES modules only under a flag of Node's. The npm scripts pass it, but `npx jest` and
// editors do not, so for them Jest is started again with it.
if (!vm.SourceTextModule) {
  const flags = [...process.execArgv, '--no-warnings', '--experimental-vm-modules'];
  const args = [...flags, ...process.argv.slice(1)];
  process.exit(spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1);
}

const typescript = {
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        useESM: true,
        tsconfig: {
          rootDir: '.',
          module: 'esnext',
          moduleResolution: 'bundler',
          target: 'es2023',
          isolatedModules: true,
          esModuleInterop: true,
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
        },
      },
    ],
  },
};

/** Tests of the built program. Jest starts their PostgreSQL only if one of them is to run. */
const endToEnd = (displayName, folder) => ({
  ...typescript,
  displayName,
  roots: [folder],
  testRegex: '\\.(e2e-)?spec\\.ts$',
  globalSetup: './test/support/global-setup.js',
  globalTeardown: './test/support/global-teardown.js',
});

// These need more time, or more than Node and npm, so `npm test` leaves them out.
const SEPARATE = ['faults', 'browser', 'conformance'];

export default {
  projects: [
    { ...typescript, displayName: 'unit', roots: ['src'], testRegex: '\\.spec\\.ts$' },
    {
      ...endToEnd('e2e', 'test'),
      testPathIgnorePatterns: SEPARATE.map((name) => `<rootDir>/test/${name}/`),
    },
    ...SEPARATE.map((name) => endToEnd(name, `test/${name}`)),
  ],
  testTimeout: 120_000,
  // One more than a small machine has cores, since a test often waits.
  maxWorkers: 3,
};
