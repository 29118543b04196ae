#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { describeFailure } from './cli/output.js';
import { createProgram } from './cli/program.js';

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  if (existsSync('.env')) process.loadEnvFile('.env');
  await createProgram().parseAsync();
} catch (error) {
  console.error(describeFailure(error));
  process.exitCode ||= 1;
}
