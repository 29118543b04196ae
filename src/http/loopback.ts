import type { IncomingHttpHeaders } from 'node:http';
import { Problem } from '../problem.js';

export const isLoopback = (host: string): boolean =>
  /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

/**
 * Any web page can make a browser call a local server, by a form or by rebinding its own name to
 * 127.0.0.1.
 */
export function foreignRequestProblem(
  { host = '', origin }: IncomingHttpHeaders,
  allowedOrigins: readonly string[],
): Problem | undefined {
  if (!isLoopback(host.replace(/:\d+$/, ''))) {
    return new Problem(
      'forbidden',
      'Without API_KEYS, this server answers only at localhost or a loopback address.',
    );
  }
  if (
    origin !== undefined &&
    !allowedOrigins.includes(origin) &&
    origin.toLowerCase() !== `http://${host.toLowerCase()}`
  ) {
    return new Problem(
      'forbidden',
      'Without API_KEYS, this server answers only its own pages and those in CORS_ORIGINS.',
    );
  }
  return undefined;
}
