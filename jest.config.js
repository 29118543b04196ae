// These need more than Node and npm, so each has a script of its own, which names it here.
const SUITES = ['conformance', 'faults', 'browser'];
const suite = SUITES.find((name) => process.env.npm_lifecycle_event === `test:${name}`);

export default {
  roots: suite ? [`test/${suite}`] : ['src', 'test'],
  testPathIgnorePatterns: suite ? [] : SUITES.map((name) => `<rootDir>/test/${name}/`),
  testRegex: '\\.(e2e-)?spec\\.ts$',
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
  globalSetup: './test/support/global-setup.js',
  globalTeardown: './test/support/global-teardown.js',
  testTimeout: 120_000,
  maxWorkers: 2,
};
