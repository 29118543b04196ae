import { Catch, Injectable, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { Problem } from '../problem.js';
import type { Reply } from './exchange.js';
import { sendProblem } from './problem.filter.js';

/** Answers a service's `Problem` that a controller of the embedding application lets through. */
@Injectable()
@Catch(Problem)
export class HostProblemFilter implements ExceptionFilter {
  constructor(config: ApplicationConfig) {
    // Nest asks the global filter that was added last first. This one is added before any of the
    // application's, APP_FILTER included, so it only gets what those do not catch.
    config.addGlobalFilter(this);
  }

  catch(problem: Problem, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw problem;
    sendProblem(host.switchToHttp().getResponse<Reply>(), problem);
  }
}
