import { Module } from '@nestjs/common';
import { BulkController } from './bulk.controller.js';
import { BulkService } from './bulk.service.js';
import { ProductsController } from './products.controller.js';
import { ProductsService } from './products.service.js';

@Module({
  controllers: [ProductsController, BulkController],
  providers: [ProductsService, BulkService],
  exports: [ProductsService, BulkService],
})
export class ProductsModule {}
