import { Global, Module } from '@nestjs/common';
import { Metrics } from './metrics.js';
import { Warmth } from './warmth.js';

@Global()
@Module({ providers: [Metrics, Warmth], exports: [Metrics, Warmth] })
export class MetricsModule {}
