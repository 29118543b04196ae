import { isJsonObject, member, type Json, type JsonObject, type Path } from '../../json/json.js';
import { RowFault } from '../drafts/drafts.js';

/** Puts a column's value into the object, with the objects on its way. */
export function setPath(root: JsonObject, path: Path, value: Json, column: string): void {
  let object = root;
  for (const [depth, key] of path.entries()) {
    const present = member(object, key);
    const isLast = depth === path.length - 1;
    if (key === '__proto__')
      throw new RowFault(column, 'is a key that JavaScript treats specially; rename it');
    if (present !== undefined && (isLast || !isJsonObject(present))) {
      throw new RowFault(
        column,
        `clashes with another column, which fills "${path.slice(0, depth + 1).join('.')}" too; rename one of them`,
      );
    }
    if (isLast) object[key] = value;
    else object = isJsonObject(present) ? present : (object[key] = {});
  }
}
