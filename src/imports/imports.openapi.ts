import * as api from '../http/api-schema.js';
import { KINDS } from './drafts/drafts.js';
import { DATE_ORDERS, FORMATS, MODES, ON_ERROR } from './import-options.js';

/** The route's parameters and the command's flags. */
export const IMPORT_PARAMETERS = {
  kind: api.described(api.oneOfTexts(KINDS), 'What the rows are. Detected, else products.'),
  format: api.described(api.oneOfTexts(FORMATS), 'Only to overrule detection.'),
  onError: api.described(
    api.oneOfTexts(ON_ERROR),
    'abort (default): one bad row stores nothing. skip: store the good rows.',
  ),
  mode: api.described(
    api.oneOfTexts(MODES),
    'merge (default): keep what the file does not mention. replace: do not.',
  ),
  dryRun: api.described(api.BOOLEAN, 'Report without storing.'),
  category: api.described(api.STRING, 'For rows that name none.'),
  map: api.described(api.listOf(api.STRING), 'FIELD:COLUMN, such as sku:set_num. Repeatable.'),
  encoding: api.described(api.STRING, 'Such as windows-1250. Only to overrule detection.'),
  delimiter: api.described(api.STRING, 'One character, or tab. Only to overrule detection.'),
  decimal: api.described(api.STRING, 'The decimal mark, . or , where the numbers leave it open.'),
  dates: api.described(
    api.oneOfTexts(DATE_ORDERS),
    'Rewrites dates such as 01/02/2026, day or month first, as ISO 8601.',
  ),
  sheet: api.described(api.STRING, "A worksheet's name or number."),
  columns: api.described(api.STRING, 'Comma-separated names, for a table without a header.'),
};

const NOTES = api.listOf(
  api.component(
    'ImportNote',
    api.objectOf(
      { row: api.nullable(api.INTEGER), column: api.nullable(api.STRING), detail: api.STRING },
      { file: api.STRING },
    ),
  ),
);

const REPORT_MEMBERS = {
  format: api.STRING,
  created: api.INTEGER,
  updated: api.INTEGER,
  unchanged: api.INTEGER,
  rejected: api.INTEGER,
  errors: api.described(NOTES, 'The first 100.'),
  warnings: NOTES,
};

export const IMPORT_REPORT = api.component('ImportReport', api.objectOf(REPORT_MEMBERS));

export const IMPORT_PROBLEM = api.either(
  api.component('ImportRejected', api.objectOf({ ...api.PROBLEM_MEMBERS, ...REPORT_MEMBERS })),
  api.PROBLEM,
);
