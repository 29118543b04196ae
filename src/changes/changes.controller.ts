import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { ClientLeft, PathCode } from '../http/exchange.js';
import { Operation } from '../http/operation.js';
import { sendAnswer } from '../http/send-answer.js';
import { UrlParameters } from '../http/url-parameters.js';
import { Parameters } from '../http/parameters.js';
import { CHANGED_BY, PRODUCT_VERSION } from '../products/product.openapi.js';
import { CHANGES, ChangesService, type Feed } from './changes.service.js';
import { VersionsService, type Version } from './versions.service.js';

const CHANGE = api.component(
  'Change',
  api.objectOf(
    {
      productId: api.INTEGER,
      sku: api.CODE,
      previousSku: api.nullable(api.CODE),
      change: api.oneOfTexts(CHANGES),
      version: api.INTEGER,
      at: api.TIME,
    },
    CHANGED_BY,
  ),
);

@CatalogController('Changes')
export class ChangesController {
  constructor(
    private readonly changes: ChangesService,
    private readonly versions: VersionsService,
  ) {}

  @Operation('GET /changes', {
    id: 'listChanges',
    role: 'read',
    summary: 'Follow every committed change',
    parameters: {
      ...api.PAGING,
      after: api.described(
        api.STRING,
        'The last `next`, or `now`. Without it, from the oldest change kept.',
      ),
    },
    answers: { 200: api.objectOf({ items: api.listOf(CHANGE), next: api.STRING }) },
    errors: [410],
  })
  feed(@UrlParameters() parameters: Parameters): Promise<Feed> {
    return this.changes.feed(parameters.page());
  }

  @Operation('GET /products/:sku/versions', {
    id: 'listVersions',
    role: 'read',
    summary: "List a product's versions, newest first",
    parameters: api.PAGING,
    answers: { 200: api.pageOf(PRODUCT_VERSION) },
    errors: [404],
  })
  listVersions(
    @PathCode('sku') sku: string,
    @UrlParameters() parameters: Parameters,
    @ClientLeft() signal: AbortSignal,
  ): Promise<object> {
    return sendAnswer(signal, (reader) => this.versions.list(sku, parameters.page(), reader));
  }

  @Operation('GET /products/:sku/versions/:version', {
    id: 'getVersion',
    role: 'read',
    summary: 'Read one version',
    answers: { 200: PRODUCT_VERSION },
    errors: [404],
  })
  getVersion(@PathCode('sku') sku: string, @PathCode('version') version: string): Promise<Version> {
    return this.versions.get(sku, Number(version));
  }
}
