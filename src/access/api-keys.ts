import { createHash, timingSafeEqual } from 'node:crypto';

/** Each may do all that the ones before it may. */
export const ROLES = ['read', 'write', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export interface Caller {
  name: string;
  role: Role;
}

export interface ApiKey extends Caller {
  secret: string;
}

const MIN_SECRET_LENGTH = 16;

export const mayActAs = (caller: Caller, role: Role): boolean =>
  ROLES.indexOf(caller.role) >= ROLES.indexOf(role);

/** Reads `name:role:secret,…`. */
export function parseApiKeys(text: string): ApiKey[] {
  return text.split(',').map((entry) => {
    const [name = '', role, ...secret] = entry.trim().split(':');
    return { name, role: role as Role, secret: secret.join(':') };
  });
}

/** Its messages name a key by its position, since any part of a malformed key may be the secret. */
export function apiKeyFaults(keys: readonly ApiKey[]): string[] {
  return keys.flatMap(({ name, role, secret }, index) => {
    const which = `API_KEYS: key ${index + 1}`;
    if (!/^[\w.@-]{1,64}$/.test(name) || !ROLES.includes(role))
      return `${which} must be name:role:secret, where the role is ${ROLES.join(', ')}.`;
    if (secret.length < MIN_SECRET_LENGTH || !/^[!-~]+$/.test(secret)) {
      return (
        `${which} must have a secret of at least ${MIN_SECRET_LENGTH} characters, ` +
        'without spaces. Make one with: openssl rand -hex 24'
      );
    }
    return keys.slice(0, index).some((other) => other.name === name || other.secret === secret)
      ? `${which} must not repeat another's name or secret.`
      : [];
  });
}

const digestOf = (secret: string): Buffer => createHash('sha256').update(secret).digest();

export class KeyRing {
  private readonly keys: { caller: Caller; digest: Buffer }[];

  constructor(keys: readonly ApiKey[]) {
    const faults = apiKeyFaults(keys);
    if (faults.length > 0) throw new Error(faults.join('\n'));
    this.keys = keys.map(({ secret, ...caller }) => ({ caller, digest: digestOf(secret) }));
  }

  /**
   * Compares digests, and always all of them, so that the time taken tells nothing about any
   * secret.
   */
  find(secret: string): Caller | undefined {
    const digest = digestOf(secret);
    return this.keys.filter((key) => timingSafeEqual(key.digest, digest))[0]?.caller;
  }
}
