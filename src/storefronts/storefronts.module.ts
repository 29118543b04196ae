import { Module } from '@nestjs/common';
import { SearchModule } from '../search/search.module.js';
import { Definitions } from './definitions.js';
import { InstantSearchController } from './instantsearch.controller.js';
import { InstantSearchService } from './instantsearch/instantsearch.service.js';
import { PreflightController } from './preflight.controller.js';
import { ProductPages } from './product-page.js';
import { ShopController } from './shop.controller.js';
import { StorefrontsController } from './storefronts.controller.js';
import { StorefrontsService } from './storefronts.service.js';
import { Visits } from './visits.js';

@Module({
  imports: [SearchModule],
  controllers: [
    StorefrontsController,
    ShopController,
    InstantSearchController,
    PreflightController,
  ],
  providers: [StorefrontsService, Definitions, Visits, ProductPages, InstantSearchService],
  exports: [StorefrontsService, Definitions],
})
export class StorefrontsModule {}
