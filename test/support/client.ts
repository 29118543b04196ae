import { createAnswerCheck } from './openapi-check.js';

type Headers = Record<string, string>;

/** Calls one server. Every answer is held to its OpenAPI document, which lists no 500. */
export class Client {
  origin = '';
  headers: Headers = {};
  document;
  private check;

  async connect(origin: string) {
    this.origin = origin;
    this.document = JSON.parse(await (await fetch(`${origin}/openapi.json`)).text());
    this.check = createAnswerCheck(this.document);
    return this;
  }

  /** A string or bytes are sent as they are, anything else as JSON. */
  async request(method: string, url: string, body?: unknown, headers: Headers = {}) {
    const isRaw = typeof body === 'string' || ArrayBuffer.isView(body);
    const response = await fetch(this.origin + url, {
      method,
      body: isRaw ? (body as string) : JSON.stringify(body),
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...this.headers,
        ...headers,
      },
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const type = response.headers.get('content-type')?.split(';')[0] ?? '';
    const parsed =
      bytes.length === 0 && !type
        ? undefined
        : /[/+]json$/.test(type)
          ? JSON.parse(bytes.toString())
          : bytes;
    this.check(method, url, response.status, type, parsed);
    return { status: response.status, headers: response.headers, body: parsed, bytes };
  }

  get = (url: string, headers?: Headers) => this.request('GET', url, undefined, headers);
  post = (url: string, body?: unknown, headers?: Headers) =>
    this.request('POST', url, body, headers);
  put = (url: string, body?: unknown, headers?: Headers) => this.request('PUT', url, body, headers);
  patch = (url: string, body?: unknown, headers?: Headers) =>
    this.request('PATCH', url, body, headers);
  delete = (url: string, headers?: Headers) => this.request('DELETE', url, undefined, headers);

  /** The body of an answer that must be a success. */
  async ok(method: string, url: string, body?: unknown, headers?: Headers) {
    const answer = await this.request(method, url, body, headers);
    if (answer.status >= 300)
      throw new Error(`${method} ${url} answered ${answer.status}: ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  merge = (sku: string, patch: unknown) =>
    this.patch(`/products/${sku}`, patch, { 'content-type': 'application/merge-patch+json' });
  edit = (sku: string, patch: unknown) =>
    this.patch(`/products/${sku}`, patch, { 'content-type': 'application/json-patch+json' });
  product = (sku: string) => this.ok('GET', `/products/${encodeURIComponent(sku)}`);
  import = (file: unknown, query = '') => this.ok('POST', `/imports?${query}`, file);
  search = (body: unknown = {}) => this.ok('POST', '/search', body);
  skus = async (body: object = {}) => skusOf(await this.search({ take: 1000, ...body }));
  matching = (properties: unknown) => this.skus({ where: { properties } });

  /** Stores a product for each key, with that SKU and those properties. */
  seed = (products: Record<string, unknown>) =>
    this.import(
      Object.entries(products).map(([sku, properties]) => ({ sku, name: sku, properties })),
    );

  export = async (body: object = {}) => (await this.post('/exports', body)).bytes;

  /** What was written, without ids, versions and times. */
  contents = async () =>
    (await this.all('/products?take=1000')).map(
      ({ id, version, createdAt, updatedAt, ...content }) => content,
    );

  /** Every route of the OpenAPI document. */
  operations = () =>
    Object.entries(this.document.paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({
        path,
        method: method.toUpperCase(),
        ...operation,
      })),
    );

  async metric(name: string) {
    return Number(
      (await this.get('/metrics')).bytes.toString().split(`\nshelfmark_${name} `)[1].split('\n')[0],
    );
  }

  /** Every item of a list, page by page. */
  async all(url: string) {
    const items = [];
    for (let after = ''; after !== null;) {
      const page = await this.ok(
        'GET',
        after ? `${url}${url.includes('?') ? '&' : '?'}after=${after}` : url,
      );
      items.push(...page.items);
      after = page.next;
    }
    return items;
  }
}

export const skusOf = ({ items }) => items.map((item) => item.sku);

/** Matches an answer that is this problem, at this pointer if one is given. */
export const problem = (status: number, code: string, pointer?: string) => ({
  status,
  body: {
    code,
    ...(pointer !== undefined && {
      errors: expect.arrayContaining([expect.objectContaining({ pointer })]),
    }),
  },
});
