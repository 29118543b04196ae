// Someone's own Nest application, with its own pipe, filter, prefix and body parsing, that embeds the catalog.
import { Body, Catch, Controller, Inject, Module, Post, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { CatalogModule, IsJsonObject, ProductsService, SearchService } from 'shelfmark';

class NoteDto {}
IsJsonObject()(NoteDto.prototype, 'properties');

class NotesController {
  constructor(products, searches) {
    Object.assign(this, { products, searches });
  }

  async add({ properties }) {
    await this.products.create({ name: 'note', description: undefined, properties });
    return this.searches.search({ where: { name: 'note' }, q: undefined });
  }
}
Reflect.defineMetadata('design:paramtypes', [NoteDto], NotesController.prototype, 'add');
Body()(NotesController.prototype, 'add', 0);
Post('notes')(
  NotesController.prototype,
  'add',
  Object.getOwnPropertyDescriptor(NotesController.prototype, 'add'),
);
[ProductsService, SearchService].forEach((service, index) =>
  Inject(service)(NotesController, undefined, index),
);
Controller()(NotesController);

class OwnFilter {
  catch(error, host) {
    host
      .switchToHttp()
      .getResponse()
      .status(418)
      .send({ own: error.response?.message ?? error.message });
  }
}
Catch()(OwnFilter);

class TrimmingPipe {
  transform(value, { type }) {
    return type === 'body' && value?.name ? { ...value, name: value.name.trim() } : value;
  }
}

class AppModule {}
Module({ imports: [CatalogModule.forRoot()], controllers: [NotesController] })(AppModule);

const app = await NestFactory.create(
  AppModule,
  process.argv[2] === 'fastify' ? new FastifyAdapter() : new ExpressAdapter(),
  { logger: ['error'] },
);
app
  .setGlobalPrefix('api')
  .useGlobalFilters(new OwnFilter())
  .useGlobalPipes(new ValidationPipe({ transform: true, whitelist: true }), new TrimmingPipe())
  .enableShutdownHooks();
await app.listen(0, '127.0.0.1');
console.log(`listening on ${await app.getUrl()}`);
