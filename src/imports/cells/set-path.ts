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
      const shared = path.slice(0, depth + 1).join('.');
      const detail = `clashes with another column, which fills "${shared}" too; rename one of them`;
      throw new RowFault(column, detail);
    }
    if (isLast) {
      object[key] = value;
    } else {
      const child = isJsonObject(present) ? present : {};
      object[key] = child;
      object = child;
    }
  }
}
