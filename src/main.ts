#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { describeFailure } from './cli/output.js';
import { createProgram } from './cli/program.js';
import { isOutOfSpace } from './disk-full.js';

// On a large machine V8 lets garbage grow to several times the live heap, which an import's stream
// soon fills.
setFlagsFromString('--heap-growing-percent=60');

// A reader such as `head` may leave early, and a server must outlive the disk of its log.
let hasLostOutput = false;
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' || hasLostOutput) return;
  hasLostOutput = true;
  console.error(
    `Cannot write the output: ${isOutOfSpace(error) ? 'the disk is full' : error.message}.`,
  );
  process.once('exit', () => (process.exitCode ||= 1));
});

try {
  if (existsSync('.env')) process.loadEnvFile('.env');
  const program = await createProgram(process.argv);
  await program.parseAsync();
} catch (error) {
  if (!hasLostOutput) console.error(describeFailure(error));
  process.exitCode ||= 1;
}
