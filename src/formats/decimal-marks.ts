import type { DecimalMark } from './cell-numbers.js';
import type { ColumnProfile } from './column-profile.js';

/** What is known about how a column writes its numbers, apart from its own cells. */
export interface NumberDialect {
  /** Undefined for a workbook. */
  delimiter: string | undefined;
  /** The user's word, which overrules all else. */
  decimal: DecimalMark | undefined;
  /** The decimal marks that the table's other columns have beyond doubt. */
  marksElsewhere: ReadonlySet<DecimalMark>;
  /** Its header says that it holds one quantity, such as a price, and so no list. */
  isQuantity: boolean;
  /** Whether `38,40` may well be two items. */
  mayBeList: boolean;
  /** Whether `1.200` may have a thousands separator, as it may where decimals have commas. */
  mayGroupWithPoints: boolean;
  /** False for a writer that never separates thousands. */
  mayGroup: boolean;
}

export interface ColumnWarning {
  row: number | null;
  detail: string;
}

export interface MarkDecision {
  /** Undefined where it cannot be told, so that `1,234` must not be read as a number. */
  mark: DecimalMark | undefined;
  /** Why it cannot be told. */
  doubt?: string;
  /** For a mark that is only the likelier one. */
  warning?: ColumnWarning;
}

const unclear = (doubt: string): MarkDecision => ({ mark: undefined, doubt });
const inDoubt = (text: string): string =>
  `"${text}" may have a decimal mark or a thousands separator`;

/**
 * Most columns show their decimal mark themselves: `12,5` and `1,234.5` can each be read in one way
 * only. A cell such as `1,234` can be read in two, and if the column has no other kind, it borrows
 * the mark of the other columns.
 */
export function decideMark(profile: ColumnProfile, dialect: NumberDialect): MarkDecision {
  const { marks, twofold } = profile;
  const { decimal } = dialect;
  if (decimal) {
    return marks.has(decimal)
      ? { mark: decimal }
      : unclear(`not all of its numbers have the decimal mark "${decimal}"`);
  }
  if (marks.size === 0)
    return unclear('some of its numbers have a decimal point and others a decimal comma');
  if (!marks.has('.')) return decideOnComma(dialect);
  if (!marks.has(',') || !twofold) return { mark: '.' };
  // Money hardly ever has three decimals, so `1.299 €` is in doubt whatever the other columns say.
  const isAmount = profile.currencies.size > 0;
  if (isAmount && twofold.text.includes('.') && !dialect.marksElsewhere.has(','))
    return unclear(inDoubt(twofold.text));
  return decideOnTwofold(twofold.text, twofold.row, {
    ...dialect,
    mayGroup: dialect.mayGroup || isAmount,
  });
}

/** `38,40` may be a list. Beside decimal points, it more likely is. */
function decideOnComma({
  delimiter,
  marksElsewhere,
  isQuantity,
  mayBeList,
}: NumberDialect): MarkDecision {
  if (isQuantity || (delimiter === ';' && !mayBeList)) return { mark: ',' };
  if (marksElsewhere.has('.'))
    return unclear('it has decimal commas, and other columns have points');
  if (!mayBeList) return { mark: ',' };
  const detail =
    'was read as numbers with a decimal comma. If its cells are lists, set "decimal" to ".".';
  return { mark: ',', warning: { row: null, detail } };
}

function decideOnTwofold(text: string, row: number, dialect: NumberDialect): MarkDecision {
  const { marksElsewhere, mayGroup, mayGroupWithPoints, isQuantity } = dialect;
  const [borrowed] = marksElsewhere.size === 1 ? marksElsewhere : [];
  const hasPoint = text.includes('.');
  const readWith = (mark: DecimalMark, reason: string): MarkDecision => {
    const detail =
      `"${text}" was read with "${mark}" as the decimal mark, ${reason}. ` +
      'If that is wrong, set "decimal".';
    return { mark, warning: { row, detail } };
  };

  if (!mayGroup && hasPoint) return { mark: '.' };
  if (!mayGroup && isQuantity && borrowed !== '.')
    return readWith(',', 'since this shop separates no thousands');
  if (hasPoint && (borrowed === '.' || (!borrowed && !mayGroupWithPoints))) return { mark: '.' };
  if (borrowed) return readWith(borrowed, 'as in the other columns');
  return unclear(inDoubt(text));
}
