import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { CatalogModule } from '../catalog.module.js';
import type { CatalogSettings } from '../settings.js';
import { withDatabase } from './runtime.js';

/** Runs a command on the catalog's services, whether or not a server is running. */
export const withCatalog = (
  work: (catalog: INestApplicationContext, stopped: AbortSignal) => Promise<void>,
): Promise<void> =>
  withDatabase(async ({ settings, stopped }) => {
    const brief: CatalogSettings = { ...settings, runsInBackground: false };
    const catalog = await NestFactory.createApplicationContext(CatalogModule.forRoot(brief), {
      logger: false,
      abortOnError: false,
    });
    await work(catalog, stopped).finally(() => catalog.close());
  });
