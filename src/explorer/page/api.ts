import { byId } from './dom.js';

export interface Product {
  sku: string;
  name: string;
  description: string | null;
  category: string | null;
  parent: string | null;
  collections: string[];
  media: { kind: string; url: string; title?: string | null }[];
  properties: Record<string, unknown> | null;
  version: number;
  updatedAt: string;
  changedBy?: string;
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
  total?: number;
}

export interface FacetResult {
  values?: { value: string | number | boolean; count: number }[];
  ranges?: { from: number | null; to: number | null; count: number }[];
}

export interface SearchResult extends Page<Product> {
  facets: Record<string, FacetResult>;
}

class ApiError extends Error {
  constructor(readonly problem: { code?: string; detail?: string }) {
    super(problem.detail);
  }
}

/** For this tab only. */
const KEY = 'shelfmark-key';
const hasKey = (): boolean => sessionStorage.getItem(KEY) !== null;

export async function call<Answer>(
  path: string,
  body?: object,
  signal?: AbortSignal,
): Promise<Answer> {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const response = await fetch(path, {
      method: body ? 'POST' : 'GET',
      headers: {
        'Content-Type': 'application/json',
        ...(key && { Authorization: `Bearer ${key}` }),
      },
      body: body instanceof File ? body : JSON.stringify(body),
      signal,
    });
    const answer = (await response.json()) as Answer & ApiError['problem'];
    if (response.ok) return answer;
    const hasNewKey = key !== sessionStorage.getItem(KEY);
    const wantsKey = response.status === 401 || (response.status === 403 && key !== null);
    if (
      !wantsKey ||
      !(
        hasNewKey ||
        (await askForKey(
          response.status === 403 ? answer.detail : key && 'That key was not accepted.',
        ))
      )
    )
      throw new ApiError(answer);
  }
}

let asking: Promise<boolean> | undefined;

function askForKey(reason: string | null | undefined): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    const dialog = byId<HTMLDialogElement>('key');
    const secret = byId<HTMLInputElement>('secret');
    byId('key-hint').textContent = reason ?? 'It is kept in this tab until you close it.';
    dialog.returnValue = '';
    secret.value = '';
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(KEY, secret.value.trim());
      asking = undefined;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return asking;
}

export function asCurl(search: object): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const key = hasKey() ? ' -H "Authorization: Bearer $SHELFMARK_KEY"' : '';
  const url = quoted(new URL('search', location.href).href);
  const body = quoted(JSON.stringify(search));
  return `curl ${url}${key} -H 'Content-Type: application/json' -d ${body}`;
}
