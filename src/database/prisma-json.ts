import type { Json } from '../json/json.js';
import type { Prisma } from './generated/client.js';

/**
 * Hands JSON to Prisma Client as text, in the form that its query protocol has for that. Given an
 * object, the client walks it, and rewrites or trips over keys such as `$type` below `constructor`,
 * and `toStringTag`.
 */
export const asPrismaJson = (value: Json): Prisma.InputJsonValue => ({
  toJSON: () => ({ $type: 'Json', value: JSON.stringify(value) }),
});
