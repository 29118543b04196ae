import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { VERSION } from '../version.js';
import { COMPONENTS } from './api-schema.js';

/** Serves /openapi.json, and Swagger UI from the installed package at /docs. */
export function serveOpenApi(app: INestApplication): void {
  const base = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('Shelfmark')
    .setDescription('A product catalog on one PostgreSQL.')
    .setVersion(VERSION)
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'A secret from API_KEYS' })
    .build();
  const describe = (): OpenAPIObject => {
    const document = SwaggerModule.createDocument(app, base);
    return { ...document, components: { ...document.components, schemas: COMPONENTS } };
  };
  SwaggerModule.setup('docs', app, describe, {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Shelfmark API',
    swaggerOptions: { validatorUrl: null },
  });
}
