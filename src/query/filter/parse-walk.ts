import type { z } from 'zod';
import type { Walk } from './filter.js';
import type { walkSchema } from './where.schema.js';

export function parseWalk(body: z.infer<typeof walkSchema>): Walk {
  const { from, types = [], direction = 'out', maxDepth = Infinity } = body;
  return {
    from: from.trim(),
    types: types.length > 0 ? types.map((type) => type.trim()) : undefined,
    direction,
    maxDepth,
  };
}
