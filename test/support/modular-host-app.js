// Someone's Nest application in several modules, which has no filter for what the catalog throws.
import { Catch, Controller, Get, Inject, Module, Param } from '@nestjs/common';
import { APP_FILTER, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { CatalogModule, Problem, ProductsService } from 'shelfmark';

const [platform, style, filter] = process.argv.slice(2);

class ShopController {
  constructor(products) {
    this.products = products;
  }

  show(sku) {
    return this.products.get(sku);
  }
}
const { prototype } = ShopController;
Param('sku')(prototype, 'show', 0);
Get('shop/:sku')(prototype, 'show', Object.getOwnPropertyDescriptor(prototype, 'show'));
Inject(ProductsService)(ShopController, undefined, 0);
Controller()(ShopController);

class ShopModule {}
Module({ controllers: [ShopController] })(ShopModule);

class Config {
  createCatalogOptions() {
    return { schema: 'shelfmark' };
  }
}
class ConfigModule {}
Module({ providers: [Config], exports: [Config] })(ConfigModule);

class OwnFilter {
  catch(problem, host) {
    host.switchToHttp().getResponse().status(418).send({ own: problem.code });
  }
}
Catch(Problem)(OwnFilter);

const catalogs = {
  plain: () => CatalogModule.forRoot({ isGlobal: true }),
  factory: () =>
    CatalogModule.forRootAsync({
      isGlobal: true,
      imports: [ConfigModule],
      inject: [Config],
      useFactory: async (config) => config.createCatalogOptions(),
    }),
  class: () => CatalogModule.forRootAsync({ isGlobal: true, useClass: Config }),
};

class AppModule {}
Module({
  imports: [ShopModule, catalogs[style]()],
  providers: filter ? [{ provide: APP_FILTER, useClass: OwnFilter }] : [],
})(AppModule);

const adapter = platform === 'fastify' ? new FastifyAdapter() : new ExpressAdapter();
const app = await NestFactory.create(AppModule, adapter, { logger: ['error', 'warn'] });
await app.enableShutdownHooks().listen(0, '127.0.0.1');
console.log(`listening on ${await app.getUrl()}`);
