import {
  CodeField,
  CommaListParameter,
  EnumField,
  FlagParameter,
  RepeatedParameter,
  TextField,
} from '../validation/fields.js';
import { KINDS, type Kind } from './drafts/drafts.js';

export const FORMATS = [
  'json',
  'jsonl',
  'csv',
  'xlsx',
  'xls',
  'ods',
  'shopify',
  'woocommerce',
  'akeneo',
  'magento',
  'google',
  'medusa',
  'squarespace',
  'bom',
  'taxonomy',
] as const;
export type Format = (typeof FORMATS)[number];

const ON_ERROR = ['abort', 'skip'] as const;
const MODES = ['merge', 'replace', 'update'] as const;
const ON_EMPTY = ['keep', 'clear'] as const;
const PRUNINGS = ['variants', 'all'] as const;
const DATE_ORDERS = ['dmy', 'mdy'] as const;

const Choice = (choices: readonly string[], description: string): PropertyDecorator =>
  EnumField(choices, { optional: true, description });

const Text = (description: string): PropertyDecorator => TextField({ optional: true, description });

/** The route's parameters and the command's flags. */
export class ImportParametersDto {
  @Choice(KINDS, 'What the rows are. Detected, else products.')
  kind?: Kind;

  @Choice(FORMATS, 'Only to overrule detection.')
  format?: Format;

  @Choice(ON_ERROR, 'abort (default): one bad row stores nothing. skip: store the good rows.')
  onError?: (typeof ON_ERROR)[number];

  @Choice(
    MODES,
    'merge (default): keep what the file does not mention. replace: do not. ' +
      'update: as merge, but create nothing.',
  )
  mode?: (typeof MODES)[number];

  @Choice(ON_EMPTY, 'keep (default): an empty cell leaves the stored value. clear: it removes it.')
  empty?: (typeof ON_EMPTY)[number];

  @Choice(
    PRUNINGS,
    'Deletes what the file lacks. variants: those of the parents that it names. ' +
      'all: every product, under category if that is given.',
  )
  prune?: (typeof PRUNINGS)[number];

  @FlagParameter('Rejects a row whose _version is older than that of the stored product.')
  ifUnchanged?: boolean;

  @FlagParameter('Report without storing.')
  dryRun?: boolean;

  @CodeField({ optional: true, description: 'For rows that name none.' })
  category?: string;

  @RepeatedParameter('FIELD:COLUMN, such as sku:set_num. Repeatable.')
  map?: string[];

  @Text('A column. Rows with one value there are variants of a parent with that SKU.')
  variantsBy?: string;

  @Text('Such as windows-1250. Only to overrule detection.')
  encoding?: string;

  @Text('One character, or tab. Only to overrule detection.')
  delimiter?: string;

  @Text('The decimal mark, . or , where the numbers leave it open.')
  decimal?: string;

  @Choice(DATE_ORDERS, 'Rewrites dates such as 01/02/2026, day or month first, as ISO 8601.')
  dates?: (typeof DATE_ORDERS)[number];

  @Text("A worksheet's name or number.")
  sheet?: string;

  @CommaListParameter('Comma-separated names, for a table without a header.')
  columns?: string[];
}
