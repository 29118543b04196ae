import type { IncomingMessage, ServerResponse } from 'node:http';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { textFault } from '../json/text.js';
import { invalid, notFound } from '../problem.js';

/** What Fastify's reply and Express's response have in common. */
export interface Reply {
  status(code: number): Reply;
  header(name: string, value: string): Reply;
  send(body?: unknown): unknown;
}

/** Fastify wraps Node's objects; Express extends them. */
const unwrap = <T>(object: T & { raw?: T }): T => object.raw ?? object;

export const requestOf = (context: ExecutionContext): IncomingMessage =>
  unwrap<IncomingMessage>(context.switchToHttp().getRequest());

export const RawRequest = createParamDecorator((_: unknown, context) => requestOf(context));

/** A SKU or another code in the route, trimmed as it is everywhere else. */
export const PathCode = createParamDecorator((name: string, context) => {
  const { params } = context.switchToHttp().getRequest<{ params: Record<string, string> }>();
  const code = params[name]?.trim() ?? '';
  const fault = textFault(code);
  if (fault)
    throw requestOf(context).method === 'PUT' ? invalid(`/${name}`, fault) : notFound(name, code);
  return code;
});

/** Aborted when the client leaves before it has its answer. */
export function clientLeft(context: ExecutionContext): AbortSignal {
  const response = unwrap<ServerResponse>(context.switchToHttp().getResponse());
  const controller = new AbortController();
  if (response.destroyed) controller.abort();
  response.once('close', () => response.writableFinished || controller.abort());
  return controller.signal;
}

export const ClientLeft = createParamDecorator((_: unknown, context) => clientLeft(context));
