import { Get } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { z } from 'zod';
import { Requires } from '../http/access.guard.js';
import { refTo } from '../http/api-decorators.js';
import { CatalogController } from '../http/catalog-controller.js';
import { Context, type RequestContext } from '../http/request-context.js';
import { component } from '../validation/schemas.js';
import { ROLES } from '../access/api-keys.js';

const meSchema = component(
  'Me',
  z.object({
    name: z.string().nullable().describe('Null where no keys are set.'),
    role: z.enum(ROLES),
  }),
);

@CatalogController('Access')
export class MeController {
  @Get('me')
  @Requires('read')
  @ApiOperation({ operationId: 'getMe', summary: "Get the name and role of the caller's key" })
  @ApiOkResponse({ schema: refTo(meSchema) })
  me(@Context() { caller }: RequestContext): z.infer<typeof meSchema> {
    // Where no keys are set, anyone may do anything.
    return { name: caller?.name ?? null, role: caller?.role ?? 'admin' };
  }
}
