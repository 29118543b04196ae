/**
 * A connection URL, taken apart. libpq allows a user without a host, as in
 * `postgresql://shop@/shop?host=/run/postgresql`, but `URL` does not. The stand-in is harmless,
 * since the parameter `host` overrules it.
 */
export const parseUrl = (url: string): URL => new URL(withHost(url));

export const isConnectionUrl = (url: string): boolean =>
  /^postgres(ql)?:\/\//.test(url) && URL.canParse(withHost(url));

const withHost = (url: string): string =>
  url.replace(/^(\w+:\/\/(?:[^/?]*@|(?=:\d)))(?=(?::\d+)?(?:[/?]|$))/, '$1localhost');

/** A name, an address, or the folder of a Unix socket. */
export const hostOf = (url: URL): string =>
  url.searchParams.get('host') ||
  decodeURIComponent(url.hostname) ||
  process.env.PGHOST ||
  'localhost';

/** For messages, so without the password. */
export function describeUrl(url: URL): string {
  const port = url.searchParams.get('port') || url.port;
  return `${hostOf(url)}${port && `:${port}`}${url.pathname}`;
}

/** Prisma's `?schema=` parameter. */
export const schemaOf = (url: string): string | undefined =>
  parseUrl(url).searchParams.get('schema') || undefined;

export function withSchema(url: string, schema: string | undefined): string {
  if (!schema) return url;
  const target = parseUrl(url);
  target.searchParams.set('schema', schema);
  return target.href;
}
