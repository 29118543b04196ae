import { STATUS_CODES } from 'node:http';
import {
  Catch,
  HttpException,
  Logger,
  type ArgumentsHost,
  type ExceptionFilter,
} from '@nestjs/common';
import { databaseProblem, serverError } from '../database/database-errors.js';
import { DiskFull } from '../disk-full.js';
import { messageOf, Problem } from '../problem.js';
import { urlOf, type Reply } from './exchange.js';

export const PROBLEM_TYPE = 'application/problem+json';

const ALGOLIA_PATH = /\/storefronts\/[^/?]+\/1\/indexes\//;

const logger = new Logger('Shelfmark');

/** Answers every error as RFC 9457 says. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const problem = toProblem(error);
    const requestId = http.getRequest<{ id?: string }>().id;
    if (problem.code === 'internal') logger.error(error, requestId);
    else if (problem instanceof DiskFull) logger.error(problem, requestId);
    else if (problem.code === 'database_unavailable')
      logger.warn(`The database is not available: ${reasonOf(error)}`);
    sendProblem(http.getResponse<Reply>(), problem);
  }
}

const reasonOf = (error: unknown): string => serverError(error)?.message ?? messageOf(error).trim();

export function sendProblem(reply: Reply, problem: Problem): void {
  if (problem.status === 503) reply.header('Retry-After', '1');
  if (problem.status === 401) reply.header('WWW-Authenticate', 'Bearer');
  // Algolia's clients take the text of an error from its `message`.
  const more = ALGOLIA_PATH.test(urlOf(reply)) ? { message: problem.message } : {};
  reply
    .status(problem.status)
    .header('Content-Type', PROBLEM_TYPE)
    .send(problemJson(problem, more));
}

export const problemJson = (
  { status, code, message, errors, extensions }: Problem,
  more = {},
): string =>
  JSON.stringify({
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    code,
    detail: message,
    ...(errors.length > 0 && { errors }),
    ...extensions,
    ...more,
  });

function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof HttpException && error.getStatus() < 500) {
    return error.getStatus() === 404
      ? new Problem('not_found', `${error.message}. The routes are listed at /docs.`)
      : new Problem('unreadable', error.message);
  }
  if (error instanceof Error && error.name === 'AbortError')
    return new Problem('unreadable', 'The client has left.');
  return (
    databaseProblem(error) ??
    new Problem('internal', "This is a fault in Shelfmark. The server's log has the details.")
  );
}
