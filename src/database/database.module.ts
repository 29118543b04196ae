import { Module, type DynamicModule } from '@nestjs/common';
import { Database, type DatabaseOptions } from './database.js';
import { migrate } from './migrate.js';

@Module({})
export class DatabaseModule {
  static forRoot(options: DatabaseOptions): DynamicModule {
    const open = async (): Promise<Database> => {
      await migrate(options.url);
      return new Database(options);
    };
    return {
      module: DatabaseModule,
      global: true,
      providers: [{ provide: Database, useFactory: open }],
      exports: [Database],
    };
  }
}
