import { Module } from '@nestjs/common';
import { IndexesService } from './indexes.service.js';
import { InsightController } from './insight.controller.js';
import { PropertiesService } from './properties.service.js';

@Module({
  controllers: [InsightController],
  providers: [PropertiesService, IndexesService],
  exports: [PropertiesService, IndexesService],
})
export class InsightModule {}
