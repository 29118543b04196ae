import { Module } from '@nestjs/common';
import { SearchModule } from '../search/search.module.js';
import { Definitions } from './definitions.js';
import { PreflightController } from './preflight.controller.js';
import { ProductPages } from './product-page.js';
import { ShopController } from './shop.controller.js';
import { StorefrontsController } from './storefronts.controller.js';
import { StorefrontsService } from './storefronts.service.js';
import { Visits } from './visits.js';

@Module({
  imports: [SearchModule],
  controllers: [StorefrontsController, ShopController, PreflightController],
  providers: [StorefrontsService, Definitions, Visits, ProductPages],
  exports: [StorefrontsService],
})
export class StorefrontsModule {}
