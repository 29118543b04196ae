import { askForKey, hasDeclinedKey, storedKey } from './key.js';
import type { Page, Problem } from './types.js';

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly problem: Problem,
  ) {
    super(problem.detail ?? `The server answered with status ${status}.`);
  }
}

export const hasStatus = (error: unknown, status: number): error is ApiError =>
  error instanceof ApiError && error.status === status;

interface Options {
  method?: string;
  body?: object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Paths are relative, so that the page works under any prefix. Asks for a key if it needs one. */
export async function send(path: string, options: Options = {}): Promise<Response> {
  const { body, method = body ? 'POST' : 'GET', headers, signal } = options;
  for (;;) {
    const key = storedKey();
    const response = await fetch(path, {
      method,
      headers: {
        ...(body && { 'Content-Type': 'application/json' }),
        ...(key && { Authorization: `Bearer ${key}` }),
        ...headers,
      },
      body: body instanceof File ? body : JSON.stringify(body),
      cache: 'no-store',
      signal,
    });
    if (response.ok) return response;

    // A proxy's error page is no JSON.
    const problem = (await response.json().catch(() => ({}))) as Problem;
    const error = new ApiError(response.status, problem);
    const wantsKey = response.status === 401 || (response.status === 403 && key !== null);
    if (!wantsKey) throw error;
    if (key !== storedKey()) continue;
    // The page's other requests are refused too, and must not bring back a question just closed.
    if (response.status === 401 && hasDeclinedKey()) throw error;
    const reason = response.status === 403 ? problem.detail : key && 'That key was not accepted.';
    if (!(await askForKey(reason))) throw error;
  }
}

export async function call<Answer>(
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Answer> {
  const response = await send(path, { body, signal });
  return (await response.json()) as Answer;
}

/** Every item of a list, page by page. */
export async function listAll<Item>(path: string, signal?: AbortSignal): Promise<Item[]> {
  let page = await call<Page<Item>>(`${path}?take=1000`, undefined, signal);
  const items = page.items;
  while (page.next !== null) {
    page = await call<Page<Item>>(`${path}?take=1000&after=${page.next}`, undefined, signal);
    items.push(...page.items);
  }
  return items;
}

export function asCurl(path: string, body: object): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const key = storedKey() ? ' -H "Authorization: Bearer $SHELFMARK_KEY"' : '';
  const url = quoted(new URL(path, location.href).href);
  return `curl ${url}${key} -H 'Content-Type: application/json' -d ${quoted(JSON.stringify(body))}`;
}
