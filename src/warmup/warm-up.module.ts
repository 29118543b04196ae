import { Module } from '@nestjs/common';
import { SearchModule } from '../search/search.module.js';
import { StorefrontsModule } from '../storefronts/storefronts.module.js';
import { UsedParts } from './used-parts.js';
import { WarmUp } from './warm-up.js';

@Module({ imports: [SearchModule, StorefrontsModule], providers: [UsedParts, WarmUp] })
export class WarmUpModule {}
