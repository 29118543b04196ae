import { Module } from '@nestjs/common';
import { GraphController } from './graph.controller.js';
import { GraphService } from './graph.service.js';
import { RelationshipTypesController } from './relationship-types.controller.js';
import { RelationshipTypesService } from './relationship-types.service.js';
import { RelationshipsController } from './relationships.controller.js';
import { RelationshipsService } from './relationships.service.js';

const SERVICES = [GraphService, RelationshipsService, RelationshipTypesService];

@Module({
  controllers: [GraphController, RelationshipsController, RelationshipTypesController],
  providers: SERVICES,
  exports: SERVICES,
})
export class GraphModule {}
