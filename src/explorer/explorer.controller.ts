import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { Reply } from '../http/exchange.js';
import { notFound } from '../problem.js';

const PAGE = new URL('page/', import.meta.url);
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.txt': 'text/plain',
  '.svg': 'image/svg+xml',
};

/**
 * Nothing but our own files may run, whatever a product holds, and only pictures may come from
 * other hosts. The graph library sets an inline style.
 */
const POLICY =
  "default-src 'self'; img-src 'self' data: http: https:; style-src 'self' 'unsafe-inline'; " +
  "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/** The page's files hold no data, so they ask for no key. */
@Controller()
@ApiExcludeController()
export class ExplorerController {
  private readonly files = new Map(readdirSync(PAGE).map((name) => [name, new URL(name, PAGE)]));

  @Get()
  page(@Res({ passthrough: true }) reply: Reply): string {
    return this.file('index.html', reply);
  }

  @Get('explorer/:name')
  file(@Param('name') name: string, @Res({ passthrough: true }) reply: Reply): string {
    const path = this.files.get(name);
    if (!path) throw notFound('file', name);
    reply
      .header('Content-Type', `${TYPES[extname(name)]}; charset=utf-8`)
      .header('Content-Security-Policy', POLICY)
      .header('Referrer-Policy', 'no-referrer')
      .header('Cache-Control', 'no-cache');
    return readFileSync(path, 'utf8');
  }
}
