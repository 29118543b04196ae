import { sql, type Sql } from '../../database/sql.js';
import type { ImportRun } from './staged-table.js';

// Each expression here gives what a variant takes from its parent, or NULL if it takes nothing new.
// They are for the statement in `inheritOneLevel`, where these rows are in scope:
// - `staged` is the variant's row in the import.
// - `own` is the stored variant. It is all NULL if the variant is new, or is being replaced.
// - `old_parent` is the stored parent of `own`.
// - `new_parent` is the variant's parent as the import will leave it.
// A row of the file also fills what its variant lacks. A follower takes only what has changed.

/** A name such as `Cap - Blue` keeps its ending when the parent is renamed. */
export const TAKEN_NAME = sql`nullif(CASE
  WHEN own.sku IS NULL OR own.name = old_parent.name THEN new_parent.name
  WHEN new_parent."namesVariants" AND starts_with(own.name, old_parent.name || ' - ')
    THEN new_parent.name || substr(own.name, length(old_parent.name) + 1)
  END, own.name)`;

export const TAKEN_DESCRIPTION = sql`nullif(CASE
  WHEN own.description = old_parent.description THEN new_parent.description
  END, own.description)`;

export const TAKEN_CATEGORY = sql`nullif(CASE
  WHEN own.category IS NOT DISTINCT FROM old_parent.category THEN new_parent.category
  WHEN own.category IS NULL AND NOT "isFollower" THEN new_parent.category
  END, own.category)`;

/** The properties of a stored row, without those that its row called `staged` clears. */
export const keptProperties = ({ options }: ImportRun, stored: Sql): Sql =>
  options.empty === 'clear'
    ? sql`shelfmark_without(${stored}.properties, staged.cleared)`
    : sql`${stored}.properties`;

/** A shop's id is the one value that a variant never shares. */
export const takenProperties = (run: ImportRun): Sql => sql`nullif(shelfmark_inherited(
  CASE WHEN own.sku IS NOT NULL
    THEN coalesce(nullif(${keptProperties(run, sql`own`)}, 'null'), '{}') END,
  nullif(old_parent.properties, 'null') - 'id' - 'uuid',
  nullif(new_parent.properties, 'null') - 'id' - 'uuid',
  NOT "isFollower"), '{}')`;

/** The paths that the parent clears, and at which the variant has the parent's old value. */
export const TAKEN_CLEARED = sql`CASE WHEN new_parent.cleared IS NOT NULL THEN (
  SELECT jsonb_agg(path) FROM jsonb_array_elements(new_parent.cleared) path,
    LATERAL (SELECT ARRAY(SELECT jsonb_array_elements_text(path)) AS keys) spelt
  WHERE own.properties #> keys = old_parent.properties #> keys) END`;

/** Whether the parent has cleared a field in which the variant has the parent's old value. */
export const losesField = ({ options }: ImportRun, field: Sql): Sql =>
  options.empty === 'clear'
    ? sql`(new_parent.${field} IS NULL AND own.${field} = old_parent.${field}) IS TRUE`
    : sql`FALSE`;

/** The variant's own collections, without those that its parent has left, and then its parent's. */
export function takenCollections(isGiven: Sql): Sql {
  const storedAndNotLeft = sql`ARRAY(
    SELECT code FROM unnest(own.collections) code
    WHERE (code = ANY (old_parent.collections)) IS NOT TRUE
      OR code = ANY (new_parent.collections))`;
  const kept = sql`
    CASE WHEN ${isGiven} OR own.sku IS NULL THEN staged.collections ELSE ${storedAndNotLeft} END`;
  const fromParent = sql`ARRAY(
    SELECT code FROM unnest(new_parent.collections) code
    WHERE code <> ALL (kept.codes) AND NOT ("isFollower" AND code = ANY (old_parent.collections)))`;
  const withoutInheriting = sql`
    CASE WHEN ${isGiven} THEN staged.collections ELSE coalesce(own.collections, '{}') END`;
  return sql`(
    SELECT nullif(kept.codes || ${fromParent}, ${withoutInheriting})
    FROM (SELECT ${kept} AS codes) kept)`;
}
