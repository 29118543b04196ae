import type { ExecutionContext } from '@nestjs/common';
import type { Role } from '../access/api-keys.js';
import type { ApiSchema } from './api-schema.js';

export interface OperationSpec {
  id: string;
  summary: string;
  description?: string;
  /** The least role that may call it. Every route must say; none is open by default. */
  role: Role | 'open';
  /** The URL parameters. Any other is refused, unless the handler `checksParameters` itself. */
  parameters?: Record<string, ApiSchema>;
  checksParameters?: boolean;
  headers?: string[];
  /** A JSON body. `bodies` is for other media types. */
  body?: ApiSchema;
  bodies?: Record<string, ApiSchema>;
  bodyIsOptional?: boolean;
  /** By status. The lowest is the default. */
  answers: Record<number, ApiSchema | null>;
  /** The media types of a successful answer, where that is not just JSON. */
  answerTypes?: string[];
  /** Beyond those that any route can give. */
  errors?: number[];
}

export const OPERATION = Symbol('operation');

export const specOf = (context: ExecutionContext): OperationSpec =>
  Reflect.getMetadata(OPERATION, context.getHandler()) as OperationSpec;
