import { Module } from '@nestjs/common';
import { ChangesController } from './changes.controller.js';
import { ChangesService } from './changes.service.js';
import { Retention } from './retention.js';
import { VersionsService } from './versions.service.js';

@Module({
  controllers: [ChangesController],
  providers: [ChangesService, VersionsService, Retention],
  exports: [ChangesService, VersionsService],
})
export class ChangesModule {}
