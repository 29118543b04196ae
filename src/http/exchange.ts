import type { IncomingMessage, ServerResponse } from 'node:http';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { Reflector, type ReflectableDecorator } from '@nestjs/core';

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

export const responseOf = (context: ExecutionContext): ServerResponse =>
  unwrap<ServerResponse>(context.switchToHttp().getResponse());

/** The URL of the request that a reply is for. */
export const urlOf = (reply: Reply): string =>
  unwrap(reply as unknown as ServerResponse).req.url ?? '';

export const RawRequest = createParamDecorator((_: unknown, context) => requestOf(context));

const reflector = new Reflector();

/** What a decorator has put on the route's handler. */
export const metadataOf = <Given, Value>(
  decorator: ReflectableDecorator<Given, Value>,
  context: ExecutionContext,
): Value | undefined => reflector.get<Value | undefined>(decorator.KEY, context.getHandler());

/** Aborted when the client leaves before it has its answer. */
export function clientLeft(context: ExecutionContext): AbortSignal {
  const response = responseOf(context);
  const controller = new AbortController();
  if (response.destroyed) controller.abort();
  response.once('close', () => {
    if (!response.writableFinished) controller.abort();
  });
  return controller.signal;
}
