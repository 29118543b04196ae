import { Injectable } from '@nestjs/common';
import { requireRole } from '../access/access.js';
import type { Caller } from '../access/api-keys.js';
import { Database } from '../database/database.js';
import { Prisma } from '../database/generated/client.js';
import { asPrismaJson } from '../database/prisma-json.js';
import { readWhole, type RowReader } from '../database/row-reader.js';
import { listNodes, lockNode, lockOrCreateNode } from '../query/sql/tree-rows.js';
import { explainInUse, explainParentError } from '../database/tree-nodes.js';
import { codesUnder } from '../database/tree.sql.js';
import { checkPreconditions, type Preconditions } from '../validation/preconditions.js';
import { etagOfNode } from '../validation/tree-node-etag.js';
import type { TypedBody } from '../validation/typed-body.js';
import { requireStoredView, type ReadContext } from '../query/view.js';
import { toTreeNode } from '../validation/tree-node.dto.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { z } from 'zod';
import { compileSchema } from './compile-schema.js';
import { canonicalJson } from '../json/json.js';
import type { PageRequest } from '../query/paging.js';
import { toJson } from '../json/parse-json.js';
import { MAX_INT32 } from '../limits.js';
import { notFound, Problem } from '../problem.js';
import { CategoryRules, CHANGING_RULES } from './category-rules.js';
import { CategoryInput, type Category, type Violation } from './category.dto.js';
import { checkRecommended } from '../query/recommended.js';
import { findBreakage, storedViolations } from './stored-violations.js';

/** Errors quote a product's keys, which may be long. A page of violations ends early past this. */
const MAX_PAGE_CHARS = 16 * 1024 ** 2;

@Injectable()
export class CategoriesService {
  constructor(private readonly database: Database) {}

  list(page: PageRequest, { signal }: ReadContext = {}): Promise<Page<Category>> {
    return readWhole((reader) => this.listWith(page, reader), signal);
  }

  /** Like `list`, for a caller that need not hold a large page in memory. */
  listWith<Stored>(page: PageRequest, reader: RowReader<Stored>): Promise<Page<Category | Stored>> {
    return listNodes<Category, Stored>(this.database, 'category', page, reader);
  }

  async get(code: string): Promise<Category> {
    const category = await this.database.prisma.category.findUnique({ where: { code } });
    if (!category) throw notFound('category', code);
    return category as Category;
  }

  async put<Given>(
    code: string,
    body: TypedBody<Given, CategoryInput>,
    {
      force = false,
      caller,
      ...preconditions
    }: Preconditions & { force?: boolean; caller?: Caller } = {},
  ): Promise<{ category: Category; created: boolean }> {
    const {
      name,
      parent,
      schema = null,
      properties,
    } = toTreeNode(CategoryInput, code, toJson(body));
    if (schema !== null) compileSchema(schema, '/schema');
    const data = {
      name,
      parent,
      schema: schema === null ? Prisma.DbNull : asPrismaJson(schema),
      // Undefined keeps them, so that a program that knows nothing of them does not wipe them.
      properties: properties === null ? Prisma.DbNull : properties && asPrismaJson(properties),
    };

    return this.database.write(async (tx) => {
      const stored = await lockOrCreateNode<Category>(tx, 'category', code);
      checkPreconditions('category', code, stored && etagOfNode(stored), preconditions);
      if (
        canonicalJson([parent, schema]) !==
        canonicalJson([stored?.parent ?? null, stored?.schema ?? null])
      )
        requireRole(caller, 'admin', CHANGING_RULES);
      checkRecommended(schema, stored?.schema ?? null);
      const before = await CategoryRules.lock(tx, [code]);
      const category = await tx.prisma.category
        .update({ where: { code }, data })
        .catch(explainParentError('category', code));
      const breakage = force
        ? undefined
        : await findBreakage(tx, code, before, await CategoryRules.lock(tx, [code]));
      if (breakage?.count) {
        const detail =
          `${breakage.count} stored product(s) would break the schema. ` +
          'Correct them, or add ?force=true.';
        throw new Problem('schema_conflict', detail, [], breakage);
      }
      return { category: category as Category, created: !stored };
    });
  }

  async delete(code: string, preconditions: Preconditions = {}): Promise<void> {
    await this.database.write(async (tx) => {
      const stored = await lockNode<Category>(tx, 'category', code);
      if (!stored) throw notFound('category', code);
      checkPreconditions('category', code, etagOfNode(stored), preconditions);
      await tx.prisma.category
        .deleteMany({ where: { code } })
        .catch(
          explainInUse(
            `The category "${code}" still has products or categories under it. Move them first.`,
          ),
        );
    });
  }

  /** Products under a category that went round its schema, by `force` or by SQL. */
  async violations(
    code: string,
    { take, after }: PageRequest,
    context: ReadContext = {},
  ): Promise<Page<Violation>> {
    requireStoredView(context, 'Violations');
    const afterId = after === undefined ? 0 : decodeCursor(after, z.int().min(0).max(MAX_INT32));
    return this.database.read(async (tx) => {
      const codes = await codesUnder(tx, 'category', code);
      if (codes.length === 0) throw notFound('category', code);
      const rules = await CategoryRules.read(tx, codes);
      const found: Violation[] = [];
      let chars = 0;
      for await (const violation of storedViolations(
        tx,
        codes,
        (category) => rules.of(category),
        afterId,
      )) {
        const isFull = found.length === take || chars > MAX_PAGE_CHARS;
        if (isFull) return toPage([...found, violation], found.length, ({ id }) => id);
        found.push(violation);
        chars += JSON.stringify(violation).length;
      }
      return { items: found, next: null };
    }, context.signal);
  }
}
