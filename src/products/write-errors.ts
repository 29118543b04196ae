import { serverError, SQL_STATE } from '../database/database-errors.js';
import { explainParentError } from '../database/tree-nodes.js';
import { Problem } from '../problem.js';

/** Puts the database's refusal of a product into words. */
export const explainWriteError =
  (sku: string) =>
  (error: unknown): never => {
    const cause = serverError(error);
    if (cause?.state === SQL_STATE.unique && cause.message.includes('Product_sku_key')) {
      throw new Problem(
        'sku_exists',
        `A product with the SKU "${sku}" exists. Choose another, or PUT to replace it.`,
      );
    }
    return explainParentError('product', sku)(error);
  };
