import { Module } from '@nestjs/common';
import { CompletenessController } from './completeness.controller.js';
import { CompletenessService } from './completeness.service.js';

@Module({ controllers: [CompletenessController], providers: [CompletenessService] })
export class CompletenessModule {}
