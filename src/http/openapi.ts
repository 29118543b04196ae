import { STATUS_CODES } from 'node:http';
import type { INestApplication } from '@nestjs/common';
import {
  DocumentBuilder,
  getSchemaPath,
  SwaggerModule,
  type OpenAPIObject,
  type OperationObject,
  type SchemaObject,
} from '@nestjs/swagger';
import { z } from 'zod';
import { COMPONENTS } from '../validation/schemas.js';
import { VERSION } from '../version.js';
import { ROLE_EXTENSION } from './access.guard.js';
import { CHANGESET_EXTENSION } from './api-decorators.js';

type Operation = OperationObject & { [ROLE_EXTENSION]?: string; [CHANGESET_EXTENSION]?: true };

const CHANGESET_HEADER = {
  description: 'The id by which to undo this write. Absent if it changed no product and no edge.',
  schema: { type: 'string' },
};

/** Serves /openapi.json, and Swagger UI from the installed package at /docs. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => describe(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Shelfmark API',
    swaggerOptions: { validatorUrl: null },
  });
}

function describe(app: INestApplication): OpenAPIObject {
  const base = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('Shelfmark')
    .setDescription('A product catalog on one PostgreSQL.')
    .setVersion(VERSION)
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'A secret from API_KEYS' })
    .build();
  const document = SwaggerModule.createDocument(app, base);
  for (const operations of Object.values(document.paths))
    for (const operation of Object.values(operations)) explain(operation as OperationObject);
  const schemas = { ...document.components?.schemas, ...zodComponents() };
  return { ...document, components: { ...document.components, schemas } };
}

/** Adds the sentences and headers that follow from the extensions and the statuses. */
function explain(operation: Operation): void {
  const role = operation[ROLE_EXTENSION];
  if (role) {
    const sentences = [operation.description, `With keys, it needs the role \`${role}\`.`];
    operation.description = sentences.filter(Boolean).join('\n\n');
  }
  for (const [status, response] of Object.entries(operation.responses)) {
    if (!response || !('description' in response)) continue;
    response.description ||= STATUS_CODES[status] ?? '';
    if (operation[CHANGESET_EXTENSION] && status.startsWith('2'))
      response.headers = { ...response.headers, Changeset: CHANGESET_HEADER };
  }
}

function zodComponents(): Record<string, SchemaObject> {
  const { schemas } = z.toJSONSchema(COMPONENTS, { uri: getSchemaPath });
  const entries = Object.entries(schemas).map(([id, { $id, $schema, ...schema }]) => [id, schema]);
  return Object.fromEntries(entries) as Record<string, SchemaObject>;
}
