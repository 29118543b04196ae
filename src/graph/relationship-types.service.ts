import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { cycleIn, describeCycle } from '../database/database-errors.js';
import type { RelationshipType as TypeRow } from '../database/generated/client.js';
import { explainInUse } from '../database/tree-nodes.js';
import { toDto } from '../validation/to-dto.js';
import { decodeCursor, toPage, type Page } from '../query/cursor.js';
import { expectString } from '../json/expect.js';
import type { Json } from '../json/json.js';
import type { PageRequest } from '../http/parameters.js';
import { codeFault } from '../json/text.js';
import { invalid, notFound, Problem } from '../problem.js';
import { RelationshipTypeDto, type RelationshipType } from './relationship.js';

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
      after === undefined ? undefined : { type: { gt: decodeCursor(after, expectString) } };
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
    body: Json | undefined = {},
  ): Promise<{ relationshipType: RelationshipType; created: boolean }> {
    const { acyclic = true, group = null, type: named = type } = toDto(RelationshipTypeDto, body);
    const fault = codeFault(type) ?? (named === type ? undefined : 'must be the type in the URL');
    if (fault) throw invalid('/type', fault);
    const data = { type, acyclic, group: group === type ? null : group };

    return this.database.write(async (tx) => {
      const { count } = await tx.prisma.relationshipType.createMany({ data, skipDuplicates: true });
      const row = await tx.prisma.relationshipType
        .update({ where: { type }, data })
        .catch((error: unknown) => {
          const cycle = cycleIn(error);
          throw cycle
            ? new Problem(
                'cycle',
                `The stored edges form a cycle: ${describeCycle(cycle)}. Remove one of them first.`,
                [],
                { cycle },
              )
            : error;
        });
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
