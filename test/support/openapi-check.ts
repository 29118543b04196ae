import { Ajv2020 } from 'ajv/dist/2020.js';

const escape = (key: string) => encodeURIComponent(key.replaceAll('~', '~0').replaceAll('/', '~1'));

/** Gives a function that throws unless an answer is one that the OpenAPI document describes. */
export function createAnswerCheck(document) {
  const ajv = new Ajv2020({
    strict: false,
    validateFormats: false,
    ownProperties: true,
    // A validator runs only a few times, so compiling it is most of its cost.
    code: { optimize: false },
  }).addSchema(document, 'api');
  const routes = Object.keys(document.paths).map((path) => ({
    path,
    pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]*')}$`),
  }));

  return (method: string, url: string, status: number, type: string, body: unknown) => {
    const path = routes.find(({ pattern }) => pattern.test(url.split('?')[0]))?.path;
    const operation = path && document.paths[path][method.toLowerCase()];
    if (!operation) return;
    const fail = (reason: string) => {
      throw new Error(
        `${method} ${url.slice(0, 200)} answered ${status} ${type}, ${reason}: ${JSON.stringify(body)?.slice(0, 1000)}`,
      );
    };
    const described =
      operation.responses[status] ?? fail('which the OpenAPI document does not list');
    if (!described.content) return body === undefined || fail('with a body');
    if (!described.content[type]) fail('a type that the OpenAPI document does not list');
    if (Buffer.isBuffer(body) || path === '/exports') return;
    const keys = [
      'paths',
      path,
      method.toLowerCase(),
      'responses',
      String(status),
      'content',
      type,
      'schema',
    ];
    const validate = ajv.getSchema(`api#/${keys.map(escape).join('/')}`)!;
    if (!validate(body)) fail(ajv.errorsText(validate.errors));
  };
}
