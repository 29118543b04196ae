import {
  ConfigurableModuleBuilder,
  Logger,
  Module,
  type ConfigurableModuleAsyncOptions,
} from '@nestjs/common';
import { schemaOf } from './database/url.js';
import { readCatalogSettings, type CatalogSettings } from './settings.js';

/** Each overrules its variable in the environment. */
export type CatalogOptions = Partial<Omit<CatalogSettings, 'runsInBackground'>>;

export interface ModuleOptions {
  /** Lets every module inject the services without importing the catalog. */
  isGlobal?: boolean;
}

/** What `useClass` and `useExisting` name. */
export interface CatalogOptionsFactory {
  createCatalogOptions(): CatalogOptions | Promise<CatalogOptions>;
}

export type CatalogAsyncOptions = ModuleOptions &
  ConfigurableModuleAsyncOptions<CatalogOptions, keyof CatalogOptionsFactory>;

export const CATALOG_OPTIONS = Symbol('catalog options');

const { ConfigurableModuleClass } = new ConfigurableModuleBuilder<CatalogOptions>({
  optionsInjectionToken: CATALOG_OPTIONS,
})
  .setFactoryMethodName('createCatalogOptions')
  .build();

/** Provides the options of an embedding application, in whichever of Nest's ways it gives them. */
@Module({ exports: [CATALOG_OPTIONS] })
export class CatalogOptionsModule extends ConfigurableModuleClass {}

export function settingsFrom(options: CatalogOptions = {}): CatalogSettings {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings: CatalogSettings = {
    ...readCatalogSettings(process.env),
    ...Object.fromEntries(given),
  };
  if (mayShareSchema(settings)) {
    new Logger('Shelfmark').warn(
      "The catalog's tables go into the database's default schema. If this application uses " +
        'Prisma there too, `prisma migrate dev` will want to reset it. For a new catalog, pass ' +
        "the option schema: 'catalog'. To keep one where it is, name its schema: 'public'.",
    );
  }
  return settings;
}

/** `prisma init` writes `?schema=public` into the URL, so that is no sign of a choice. */
const mayShareSchema = ({ databaseUrl, schema }: CatalogSettings): boolean =>
  databaseUrl !== undefined && !schema && (schemaOf(databaseUrl) ?? 'public') === 'public';
