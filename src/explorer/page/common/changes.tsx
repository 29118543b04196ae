import type { JSX } from 'preact';
import type { ChangedProduct, Json, Path, Preview } from '../api/types.js';
import { pathOfPointer, type Difference } from './json.js';
import { Headings, Table } from './parts.js';
import { valueText } from './property-kinds.js';
import { asText, counted, fieldLabel, shortened } from './wording.js';

const SHOWN_CHARACTERS = 240;
const CHANGED_CHARACTERS = 4000;
const CONTEXT_CHARACTERS = 40;
const LISTED_FIELDS = 8;

/** Where two texts begin to differ, and how much they share at their ends. Whole words only. */
function sharedEnds(text: string, other: string): [start: string, end: string] {
  const words = text.split(/(?<=\s)/);
  const otherWords = other.split(/(?<=\s)/);
  const most = Math.min(words.length, otherWords.length);
  let start = 0;
  while (start < most && words[start] === otherWords[start]) start++;
  let end = 0;
  while (start + end < most && words.at(-1 - end) === otherWords.at(-1 - end)) end++;
  return [words.slice(0, start).join(''), words.slice(words.length - end).join('')];
}

interface ValueProps {
  path: Path;
  value: Json | undefined;
  other: Json | undefined;
  as: 'del' | 'ins' | 'mark';
}

/** One side of a difference. Only the words that differ are marked, so a typo stands out. */
export function ChangedValue({ path, value, other, as: Mark }: ValueProps): JSX.Element {
  const text = valueText(path, value);
  if (text === '') return <span class="quiet">empty</span>;
  const [start, end] = sharedEnds(text, valueText(path, other));
  const changed = text.slice(start.length, text.length - end.length);
  return (
    <>
      {start.length > CONTEXT_CHARACTERS ? `…${start.slice(-CONTEXT_CHARACTERS)}` : start}
      {changed && <Mark>{shortened(changed, CHANGED_CHARACTERS)}</Mark>}
      {shortened(end, CONTEXT_CHARACTERS)}
    </>
  );
}

const DifferenceCells = ({ path, from, to }: Difference): JSX.Element => (
  <>
    <td>{fieldLabel(path)}</td>
    <td class="value">
      <ChangedValue path={path} value={from} other={to} as="del" />
    </td>
    <td class="value">
      <ChangedValue path={path} value={to} other={from} as="ins" />
    </td>
  </>
);

export const DifferenceTable = ({ rows }: { rows: Difference[] }): JSX.Element => (
  <Table title="Differences">
    <Headings names={['Field', 'Before', 'After']} />
    <tbody>
      {rows.map((row) => (
        <tr>
          <DifferenceCells {...row} />
        </tr>
      ))}
    </tbody>
  </Table>
);

/** A new or a deleted product takes one row, which unfolds to its values. */
function WholeProductRow({ sku, change, diff }: ChangedProduct): JSX.Element {
  const values = diff
    .map(({ pointer, from, to }) => ({ pointer, text: asText(to ?? from) }))
    .filter(({ pointer, text }) => text !== '' && pointer !== '/sku');
  const name = values.find(({ pointer }) => pointer === '/name')?.text;
  return (
    <tr>
      <th scope="row">{sku}</th>
      <td>
        <span class={`badge ${change}`}>{change === 'created' ? 'New' : 'Deleted'}</span>
      </td>
      <td colSpan={2}>
        <details>
          <summary>{shortened(name ?? sku, SHOWN_CHARACTERS)}</summary>
          <dl>
            {values.map(({ pointer, text }) => (
              <div>
                <dt>{fieldLabel(pathOfPointer(pointer))}</dt>
                <dd>{shortened(text, SHOWN_CHARACTERS)}</dd>
              </div>
            ))}
          </dl>
        </details>
      </td>
    </tr>
  );
}

const UpdatedProductRows = ({ sku, diff }: ChangedProduct): JSX.Element => (
  <>
    {diff.map(({ pointer, from, to }, index) => (
      <tr>
        {index === 0 && (
          <th scope="row" rowSpan={diff.length}>
            {sku}
          </th>
        )}
        <DifferenceCells path={pathOfPointer(pointer)} from={from} to={to} />
      </tr>
    ))}
  </>
);

const hasUpdates = (products: ChangedProduct[]): boolean =>
  products.some(({ change }) => change === 'updated');

export const ChangeTable = ({ products }: { products: ChangedProduct[] }): JSX.Element => (
  <Table title="Changed products">
    <Headings
      names={
        hasUpdates(products)
          ? ['Product', 'Field', 'Before', 'After']
          : ['Product', 'Change', 'Name']
      }
    />
    <tbody>
      {products.map((product) =>
        product.change === 'updated' ? (
          <UpdatedProductRows {...product} />
        ) : (
          <WholeProductRow {...product} />
        ),
      )}
    </tbody>
  </Table>
);

/** What a dry run would do: how often each field changes, and the first products. */
export function PreviewOf({ preview }: { preview: Preview }): JSX.Element {
  const { products, pointers, relationships } = preview;
  const commonest = pointers.toSorted((a, b) => b.count - a.count);
  const isCut = (commonest[0]?.count ?? 0) > products.length;
  return (
    <div class="stack">
      {hasUpdates(products) && (
        <ul class="chips" aria-label="Fields that change">
          {commonest.slice(0, LISTED_FIELDS).map(({ pointer, count }) => (
            <li class="badge">
              {fieldLabel(pathOfPointer(pointer))}: {counted(count, 'product')}
            </li>
          ))}
          {commonest.length > LISTED_FIELDS && (
            <li class="quiet">and {commonest.length - LISTED_FIELDS} more</li>
          )}
        </ul>
      )}
      {products.length > 0 && <ChangeTable products={products} />}
      {isCut && <p class="quiet">These are the first {products.length}.</p>}
      {relationships ? (
        <p class="quiet">{counted(relationships, 'relationship')} would change.</p>
      ) : null}
    </div>
  );
}
