import { Module } from '@nestjs/common';
import { ChangesetsController } from './changesets.controller.js';
import { ChangesetsService } from './changesets.service.js';

@Module({
  controllers: [ChangesetsController],
  providers: [ChangesetsService],
  exports: [ChangesetsService],
})
export class ChangesetsModule {}
