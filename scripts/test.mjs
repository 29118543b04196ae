// Usage: node scripts/test.mjs PROJECT[,PROJECT] [arguments of Jest]
import { spawnSync } from 'node:child_process';
import './build.mjs';

const [projects, ...args] = process.argv.slice(2);
const jest = ['--no-warnings', '--experimental-vm-modules', 'node_modules/jest/bin/jest.js'];
// This comes last, because it would take a file's name after it for another project.
const selection = ['--selectProjects', ...projects.split(',')];
const { status } = spawnSync(process.execPath, [...jest, ...args, ...selection], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
