import type { WriteContext } from '../database/write-context.js';
import * as api from '../http/api-schema.js';
import { CatalogController } from '../http/catalog-controller.js';
import { JsonBody } from '../http/json-body.js';
import { Operation } from '../http/operation.js';
import { IDEMPOTENCY_KEY, Writer } from '../http/write-context.js';
import type { Json } from '../json/json.js';
import { WHERE } from '../search/filter.openapi.js';
import { BulkService, type BulkResult } from './bulk.service.js';
import { JSON_PATCH, MERGE_PATCH } from './product.openapi.js';

const OPTIONS = {
  all: api.described(api.BOOLEAN, 'Needed when `where` holds no condition.'),
  dryRun: api.described(api.BOOLEAN, 'Count and check without changing anything.'),
};
const UPDATE = api.component('BulkUpdate', {
  ...api.objectOf({ where: WHERE }, { merge: MERGE_PATCH, patch: JSON_PATCH, ...OPTIONS }),
  examples: [
    { where: { category: 'books' }, merge: { properties: { onSale: true } }, dryRun: true },
  ],
});
const DELETE = api.component('BulkDelete', {
  ...api.objectOf({ where: WHERE }, { cascade: api.BOOLEAN, ...OPTIONS }),
  examples: [{ where: { category: 'books' }, dryRun: true }],
});
const COUNT = api.component('Count', api.objectOf({ count: api.INTEGER }));

@CatalogController('Products')
export class BulkController {
  constructor(private readonly bulk: BulkService) {}

  @Operation('POST /bulk/update', {
    id: 'bulkUpdate',
    role: 'write',
    headers: [IDEMPOTENCY_KEY],
    summary: 'Patch every product that matches, all or nothing',
    body: UPDATE,
    answers: { 200: COUNT },
    errors: [404, 409],
  })
  update(@JsonBody() body: Json | undefined, @Writer() writer: WriteContext): Promise<BulkResult> {
    return this.bulk.update(body, writer);
  }

  @Operation('POST /bulk/delete', {
    id: 'bulkDelete',
    role: 'write',
    headers: [IDEMPOTENCY_KEY],
    summary: 'Delete every product that matches, all or nothing',
    body: DELETE,
    answers: { 200: COUNT },
    errors: [404, 409],
  })
  delete(@JsonBody() body: Json | undefined, @Writer() writer: WriteContext): Promise<BulkResult> {
    return this.bulk.delete(body, writer);
  }
}
