import { basename } from 'node:path';
import { SingleBar } from 'cli-progress';
import type { ImportControl } from '../imports/imports.service.js';
import { printable } from './output.js';

/** Draws on standard error, and only if that is a terminal. */
export async function withProgressBar<T>(
  work: (onProgress: ImportControl['onProgress']) => Promise<T>,
): Promise<T> {
  const bar = new SingleBar({
    format: '[{bar}] {percentage}% {duration_formatted} {step}',
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
  });
  bar.start(1, 0, { step: '' });
  try {
    return await work(({ file, done }) =>
      bar.update(done, {
        step: file ? `reading ${printable(basename(file))}` : 'checking and storing',
      }),
    );
  } finally {
    bar.stop();
  }
}
