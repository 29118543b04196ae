import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import { asPrismaJson } from '../database/prisma-json.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { listNodes, lockNode, lockOrCreateNode } from '../query/sql/tree-rows.js';
import { explainInUse, explainParentError } from '../database/tree-nodes.js';
import { checkPreconditions, type Preconditions } from '../validation/preconditions.js';
import { etagOfNode } from '../validation/tree-node-etag.js';
import type { TypedBody } from '../validation/typed-body.js';
import { type ReadContext } from '../query/view.js';
import { toTreeNode } from '../validation/tree-node.dto.js';
import type { Page } from '../query/cursor.js';
import type { PageRequest } from '../query/paging.js';
import { toJson } from '../json/parse-json.js';
import { notFound } from '../problem.js';
import { CollectionInput, type Collection } from './collection.dto.js';

@Injectable()
export class CollectionsService {
  constructor(private readonly database: Database) {}

  list(page: PageRequest, { signal }: ReadContext = {}): Promise<Page<Collection>> {
    return readWhole((reader) => this.listWith(page, reader), signal);
  }

  /** Like `list`, for a caller that need not hold a large page in memory. */
  listWith<Stored>(
    page: PageRequest,
    reader: RowReader<Stored>,
  ): Promise<Page<Collection | Stored>> {
    return listNodes<Collection, Stored>(this.database, 'collection', page, reader);
  }

  async get(code: string): Promise<Collection> {
    const collection = await this.database.prisma.collection.findUnique({ where: { code } });
    if (!collection) throw notFound('collection', code);
    return collection as Collection;
  }

  async put<Given>(
    code: string,
    body: TypedBody<Given, CollectionInput>,
    preconditions: Preconditions = {},
  ): Promise<{ collection: Collection; created: boolean }> {
    const { name, parent, properties } = toTreeNode(CollectionInput, code, toJson(body));
    const data = {
      name,
      parent,
      properties: properties ? asPrismaJson(properties) : Prisma.DbNull,
    };
    return this.database.write(async (tx) => {
      const stored = await lockOrCreateNode<Collection>(tx, 'collection', code);
      checkPreconditions('collection', code, stored && etagOfNode(stored), preconditions);
      const collection = await tx.prisma.collection
        .update({ where: { code }, data })
        .catch(explainParentError('collection', code));
      return { collection: collection as Collection, created: !stored };
    });
  }

  async delete(code: string, preconditions: Preconditions = {}): Promise<void> {
    await this.database.write(async (tx) => {
      const stored = await lockNode<Collection>(tx, 'collection', code);
      if (!stored) throw notFound('collection', code);
      checkPreconditions('collection', code, etagOfNode(stored), preconditions);
      await tx.prisma.collection
        .deleteMany({ where: { code } })
        .catch(
          explainInUse(
            `The collection "${code}" still holds products or collections. Take them out first.`,
          ),
        );
    });
  }
}
