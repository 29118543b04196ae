import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { cycleIn, describeCycle } from '../database/database-errors.js';
import type { RelationshipType as TypeRow } from '../database/generated/client.js';
import { explainInUse } from '../database/tree-nodes.js';
import { toDto } from '../validation/to-dto.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { z } from 'zod';
import { toJson } from '../json/parse-json.js';
import type { PageRequest } from '../query/paging.js';
import { codeFault } from '../json/text.js';
import { invalid, notFound, Problem } from '../problem.js';
import { RelationshipTypeInput, type RelationshipType } from './relationship.dto.js';

const toType = ({ type, acyclic, group }: TypeRow): RelationshipType => ({
  type,
  acyclic,
  group: group ?? type,
});

@Injectable()
export class RelationshipTypesService {
  constructor(private readonly database: Database) {}

  async list({ take, after }: PageRequest): Promise<Page<RelationshipType>> {
    const where =
      after === undefined ? undefined : { type: { gt: decodeCursor(after, z.string()) } };
    const rows = await this.database.prisma.relationshipType.findMany({
      where,
      orderBy: { type: 'asc' },
      take: take + 1,
    });
    return toPage(rows.map(toType), take, (row) => row.type);
  }

  async get(type: string): Promise<RelationshipType> {
    const row = await this.database.prisma.relationshipType.findUnique({ where: { type } });
    if (!row) throw notFound('relationship type', type);
    return toType(row);
  }

  async put(
    type: string,
    body: RelationshipTypeInput = {},
  ): Promise<{ relationshipType: RelationshipType; created: boolean }> {
    const {
      acyclic = true,
      group = null,
      type: named = type,
    } = toDto(RelationshipTypeInput, toJson(body));
    const fault = codeFault(type) ?? (named === type ? undefined : 'must be the type in the URL');
    if (fault) throw invalid('/type', fault);
    const data = { type, acyclic, group: group === type ? null : group };

    return this.database.write(async (tx) => {
      const { count } = await tx.prisma.relationshipType.createMany({ data, skipDuplicates: true });
      const row = await tx.prisma.relationshipType
        .update({ where: { type }, data })
        .catch(explainCycle);
      return { relationshipType: toType(row), created: count === 1 };
    });
  }

  async delete(type: string): Promise<void> {
    const { count } = await this.database
      .write((tx) => tx.prisma.relationshipType.deleteMany({ where: { type } }))
      .catch(
        explainInUse(`There are still relationships of the type "${type}". Delete them first.`),
      );
    if (count === 0) throw notFound('relationship type', type);
  }
}

function explainCycle(error: unknown): never {
  const cycle = cycleIn(error);
  if (!cycle) throw error;
  const loop = describeCycle(cycle);
  const detail = `The stored edges form a cycle: ${loop}. Remove one of them first.`;
  throw new Problem('cycle', detail, [], { cycle });
}
