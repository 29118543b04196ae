import { z } from 'zod';
import { decodeCursor, toPage, type Page } from '../cursor.js';
import type { PageRequest } from '../paging.js';
import type { Database } from '../../database/database.js';
import type { RowReader } from '../../database/row-reader.js';
import { commaList, identifier, sql, type Sql, type SqlRunner } from '../../database/sql.js';
import { treeTable } from '../../database/tree.sql.js';

type NodeTree = 'category' | 'collection';

const DOCUMENTS = { category: ['schema', 'properties'], collection: ['properties'] };

const selectNodes = (tree: NodeTree): Sql =>
  sql`SELECT code, name, parent, ${commaList(DOCUMENTS[tree].map(identifier))}
    FROM ${treeTable(tree).table}`;

/** One page of categories or collections, by code. */
export async function listNodes<Node extends { code: string }, Stored>(
  database: Database,
  tree: NodeTree,
  { take, after }: PageRequest,
  reader: RowReader<Stored>,
): Promise<Page<Node | Stored>> {
  const isOnPage = after === undefined ? sql`TRUE` : sql`code > ${decodeCursor(after, z.string())}`;
  const listing = {
    rows: sql`${selectNodes(tree)} WHERE ${isOnPage} ORDER BY code LIMIT ${take + 1}::bigint`,
    longJson: DOCUMENTS[tree],
    longText: ['name'],
  };
  // The reader adds a column of its own.
  const keep = (row: Node & { isLarge?: boolean }) => {
    delete row.isLarge;
    return { code: row.code, node: reader.keep<Node>(row) };
  };
  const found = await reader.inTransaction(database, (runner) =>
    reader.read(runner, listing, keep),
  );
  const { items, next } = toPage(found, take, ({ code }) => code);
  return { items: items.map(({ node }) => node), next };
}

const LOCK = {
  // Waits for the writes that were checked against the old rules, and holds back new ones.
  category: sql`FOR UPDATE`,
  // Products may join it meanwhile.
  collection: sql`FOR NO KEY UPDATE`,
};

/** Reads a category or collection, and keeps others from changing it until the transaction ends. */
export async function lockNode<Node>(
  tx: SqlRunner,
  tree: NodeTree,
  code: string,
): Promise<Node | undefined> {
  const [node] = await tx.query<Node>(sql`${selectNodes(tree)} WHERE code = ${code} ${LOCK[tree]}`);
  return node;
}

/**
 * Like `lockNode`, for a PUT. Where there is no node it gives undefined, and inserts a blank one
 * for the caller to fill in: that is what a second PUT of the same code waits for.
 */
export async function lockOrCreateNode<Node>(
  tx: SqlRunner,
  tree: NodeTree,
  code: string,
): Promise<Node | undefined> {
  // Again only if another transaction deletes the node between the two statements.
  for (;;) {
    const created = await tx.execute(sql`
      INSERT INTO ${treeTable(tree).table} (code, name) VALUES (${code}, ${code})
      ON CONFLICT DO NOTHING`);
    if (created > 0) return undefined;
    const stored = await lockNode<Node>(tx, tree, code);
    if (stored) return stored;
  }
}
