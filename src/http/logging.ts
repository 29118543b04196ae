import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { LoggerService } from '@nestjs/common';
import { pino, type Logger } from 'pino';
import { escapeControls } from '../json/text.js';
import { Problem } from '../problem.js';
import type { Settings } from '../settings.js';

/** One JSON object a line on standard output; on a terminal, just its message. */
export function createLogger(level: Settings['logLevel']): Logger {
  const options = {
    level,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  if (!process.stdout.isTTY) return pino(options, process.stdout);
  const write = (line: string): void => {
    const { msg, err } = JSON.parse(line) as { msg?: string; err?: { stack?: string } };
    console.log(escapeControls(err?.stack ?? msg ?? ''));
  };
  return pino(options, { write });
}

/** Nest's own chatter about its modules and routes is only of use when debugging. */
export const asNestLogger = (logger: Logger): LoggerService => ({
  log: (message: unknown) => logger.debug(message),
  warn: (message: unknown) => logger.warn(message),
  error: (error: unknown, requestId?: unknown) =>
    logger.error(
      { err: error, requestId },
      error instanceof Problem ? error.message : 'Unexpected error',
    ),
});

/** The caller's own id is kept, so that a request can be followed through a proxy. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
}
