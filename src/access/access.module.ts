import { Global, Module } from '@nestjs/common';
import { Access } from './access.js';
import { MeController } from './me.controller.js';

@Global()
@Module({ controllers: [MeController], providers: [Access], exports: [Access] })
export class AccessModule {}
