import type { IncomingMessage } from 'node:http';
import { Controller, HttpCode, Options, Res, UseFilters, UseGuards } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { RawRequest, type Reply } from '../http/exchange.js';
import { ProblemFilter } from '../http/problem.filter.js';
import { StorefrontGuard } from './storefront.guard.js';

const ROUTES = ['search', 'products', 'products/:sku', '1/indexes/:index/queries'];
const MAX_AGE_SECONDS = 7200;

/** Whether a URL is one of a shopper's, and not that of a storefront's definition. */
export const isShopperUrl = (url: string): boolean => /^\/storefronts\/[^/?]+\/[^?]/.test(url);

/** Answers a browser that asks whether a page may call a storefront. The guard names the origin. */
@Controller()
@ApiExcludeController()
@UseFilters(ProblemFilter)
@UseGuards(StorefrontGuard)
export class PreflightController {
  @Options(ROUTES.map((route) => `storefronts/:code/${route}`))
  @HttpCode(204)
  preflight(
    @RawRequest() { headers }: IncomingMessage,
    @Res({ passthrough: true }) reply: Reply,
  ): void {
    reply
      .header('Access-Control-Allow-Methods', 'GET, HEAD, POST')
      .header('Access-Control-Allow-Headers', headers['access-control-request-headers'] ?? '')
      .header('Access-Control-Max-Age', String(MAX_AGE_SECONDS));
  }
}
