/** Every error code, with its HTTP status. Codes are part of the API: add, never rename. */
export const PROBLEM_STATUS = {
  unreadable: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  sku_exists: 409,
  in_use: 409,
  cycle: 409,
  schema_conflict: 409,
  duplicate_value: 409,
  patch_failed: 409,
  conflict: 409,
  undo_conflict: 409,
  cursor_gone: 410,
  changeset_gone: 410,
  precondition_failed: 412,
  too_large: 413,
  unsupported_media_type: 415,
  invalid: 422,
  limit_exceeded: 422,
  schema_violation: 422,
  strict_path: 422,
  import_rejected: 422,
  idempotency_key_reused: 422,
  rate_limited: 429,
  internal: 500,
  database_unavailable: 503,
  cache_too_small: 503,
  disk_full: 503,
  storefront_invalid: 503,
  timeout: 503,
  warming_up: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEM_STATUS;

export interface FieldError {
  pointer: string;
  detail: string;
}

const MAX_FIELD_ERRORS = 100;

/** An error that the caller can act on. `extensions` become members of the RFC 9457 answer. */
export class Problem extends Error {
  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly errors: readonly FieldError[] = [],
    readonly extensions: object = {},
  ) {
    super(detail);
  }

  get status(): number {
    return PROBLEM_STATUS[this.code];
  }
}

export function invalidFields(
  errors: readonly FieldError[],
  code: ProblemCode = 'invalid',
): Problem {
  const named = errors
    .slice(0, 3)
    .map(({ pointer, detail }) => `${pointer || 'The document'} ${detail}`);
  const more = errors.length > named.length ? `; and ${errors.length - named.length} more` : '';
  return new Problem(code, `${named.join('; ')}${more}.`, errors.slice(0, MAX_FIELD_ERRORS));
}

export const invalid = (pointer: string, detail: string): Problem =>
  invalidFields([{ pointer, detail }]);

export const overLimit = (pointer: string, detail: string): Problem =>
  invalidFields([{ pointer, detail }], 'limit_exceeded');

export const notFound = (noun: string, code: string): Problem =>
  new Problem('not_found', `There is no ${noun} ${JSON.stringify(code)}.`);

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);
