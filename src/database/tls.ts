import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { messageOf } from '../problem.js';
import { describeUrl, hostOf } from './url.js';

type Security = 'verify-full' | 'verify-ca' | 'unverified' | 'plain';

/** They are read here, and kept from `pg`, which gives them other meanings than libpq does. */
export const TLS_PARAMETERS = [
  'ssl',
  'sslmode',
  'sslcert',
  'sslkey',
  'sslrootcert',
  'sslnegotiation',
  'uselibpqcompat',
];

const SHORTFALLS = {
  'verify-ca': "does not check the host name in the server's certificate",
  unverified: "does not verify the server's certificate",
  plain: 'is not encrypted',
};

export const BAD_CERTIFICATE =
  /CERT|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER|INVALID_CA|INVALID_PURPOSE/;
/** As PostgreSQL puts it in any language, and as PgBouncer does. */
const REFUSED_BY_RULE = /pg_hba\.conf|SSL required/;

/**
 * How connections to one URL are secured. libpq's `sslmode=require` and `prefer` accept any
 * certificate, while `pg` verifies it under both. To connect wherever libpq does, yet give up no
 * protection in silence, the strictest way is tried first. Each refusal moves on to the next way
 * that the URL allows, with a warning. The first way that works is kept for as long as the
 * process lives, so that nobody can force a weaker one later.
 */
export class TlsNegotiation {
  readonly isDirect: boolean;
  private readonly files: ConnectionOptions;
  private readonly ways: Security[];
  private isSettled = false;
  current: Security;

  constructor(private readonly url: URL) {
    this.isDirect = url.searchParams.get('sslnegotiation') === 'direct';
    const isSocket = hostOf(url).startsWith('/');
    const isOff = isSocket || sslModeOf(url) === 'disable';
    this.files = isOff ? {} : readTlsFiles(url);
    this.ways = isOff ? ['plain'] : allowedWays(url, this.files);
    this.current = this.ways[0] ?? 'verify-full';
  }

  get options(): ConnectionOptions | false {
    if (this.current === 'plain') return false;
    if (this.current === 'unverified') return { ...this.files, rejectUnauthorized: false };
    if (this.current === 'verify-ca')
      return { ...this.files, checkServerIdentity: () => undefined };
    return { ...this.files };
  }

  settle(): void {
    this.isSettled = true;
  }

  /** Moves on from the way that was `tried`, if another one may get past `error`. */
  noteFailure(tried: Security, error: Error & { code?: string }): void {
    if (this.isSettled || tried !== this.current) return;
    const after = this.ways.indexOf(tried) + 1;
    const others = [...this.ways.slice(after), ...this.ways.slice(0, after - 1)];
    const next = others.find((way) => mayHelp(way, tried, error));
    if (!next) return;
    this.current = next;
    if (this.ways[0] !== 'verify-full' || next === 'verify-full') return;
    process.emitWarning(
      `The connection to ${describeUrl(this.url)} ${SHORTFALLS[next]}, as its URL allows ` +
        `(${error.message}). To forbid that, set sslmode=verify-full, with sslrootcert=FILE ` +
        'for a certificate authority of your own.',
    );
  }
}

function mayHelp(way: Security, tried: Security, error: Error & { code?: string }): boolean {
  if (BAD_CERTIFICATE.test(error.code ?? '')) return way === 'verify-ca' || way === 'unverified';
  if (error.message.includes('does not support SSL')) return way === 'plain';
  // pg_hba.conf may admit only encrypted connections, or only plain ones.
  const changesEncryption = (way === 'plain') !== (tried === 'plain');
  return changesEncryption && REFUSED_BY_RULE.test(error.message);
}

function sslModeOf({ searchParams }: URL): string | undefined {
  const mode = searchParams.get('sslmode');
  if (mode) return mode;
  const ssl = searchParams.get('ssl');
  if (ssl === '0' || ssl === 'false') return 'disable';
  if (ssl) return ssl === 'no-verify' ? ssl : 'verify-full';
  const impliesTls = searchParams.get('sslnegotiation') === 'direct' || searchParams.has('sslkey');
  return process.env.PGSSLMODE || (impliesTls ? 'require' : undefined);
}

/** In the order in which they are tried. */
function allowedWays(url: URL, { ca, pfx }: ConnectionOptions): Security[] {
  const { searchParams } = url;
  const mode = sslModeOf(url);
  const accept = searchParams.get('sslaccept');
  if (accept !== null && accept !== 'strict' && accept !== 'accept_invalid_certs') {
    throw new Error(`sslaccept must be strict or accept_invalid_certs, not "${accept}"`);
  }
  if (mode === 'no-verify') return ['unverified'];
  if (mode === undefined && !accept && !ca && !pfx) return ['plain', 'unverified'];
  if (searchParams.get('sslrootcert') === 'system') return ['verify-full'];

  const mayBePlain = mode === undefined || mode === 'allow' || mode === 'prefer';
  const mayBeUnverified = mayBePlain || mode === 'require';
  const plain: Security[] = mayBePlain ? ['plain'] : [];
  if (accept === 'strict') return ['verify-full', ...plain];
  if (accept && mayBeUnverified) return ['unverified', ...plain];
  if (!mayBeUnverified && !(mode === 'verify-ca' && ca)) return ['verify-full'];

  // As in libpq, naming an authority is asking that it be checked.
  const lenient: Security[] = [ca ? 'verify-ca' : 'unverified', ...plain];
  return searchParams.get('uselibpqcompat') === 'true' ? lenient : ['verify-full', ...lenient];
}

function readTlsFiles({ searchParams }: URL): ConnectionOptions {
  const read = (name: string, path = searchParams.get(name)): Buffer | undefined => {
    try {
      return path && path !== 'system' ? readFileSync(path) : undefined;
    } catch (error) {
      throw new Error(`${name} cannot be read (${messageOf(error)})`, { cause: error });
    }
  };
  const authority = read(
    'sslrootcert',
    searchParams.get('sslrootcert') ?? process.env.PGSSLROOTCERT,
  );
  const certificate = read('sslcert');
  const key = read('sslkey');
  return {
    // To libpq, `sslcert` is the client's certificate and comes with a key. To Prisma it is the
    // server's authority, and the client's certificate is in `sslidentity`.
    ca: authority ?? (key ? undefined : certificate),
    cert: key && certificate,
    key,
    pfx: read('sslidentity'),
    passphrase: searchParams.get('sslpassword') ?? undefined,
  };
}
