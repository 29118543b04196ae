#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { describeFailure } from './cli/output.js';
import { createProgram } from './cli/program.js';

// On a large machine V8 lets garbage grow to several times the live heap, which an import's stream soon fills.
setFlagsFromString('--heap-growing-percent=60');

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
