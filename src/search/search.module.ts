import { Module } from '@nestjs/common';
import { BestMatch } from './best-match.js';
import { CacheParts } from './cache-parts.js';
import { Chooser } from './chooser.js';
import { ColumnCache } from './columns/column-cache.js';
import { SearchController } from './search.controller.js';
import { SearchService } from './search.service.js';

@Module({
  controllers: [SearchController],
  providers: [SearchService, ColumnCache, BestMatch, CacheParts, Chooser],
  exports: [SearchService, CacheParts, Chooser],
})
export class SearchModule {}
