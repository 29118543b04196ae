import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { contentOf } from '../api/products.js';
import type { Content, Json, JsonObject, Path, Product } from '../api/types.js';
import { ChangedValue } from '../common/changes.js';
import { Choice } from '../common/controls.js';
import { Dialog } from '../common/dialog.js';
import { differences, isSame, pointerOf, valueAt, withValue } from '../common/json.js';
import { ErrorNote, Headings, Table } from '../common/parts.js';
import { useAction } from '../common/requests.js';
import { asTime, fieldLabel } from '../common/wording.js';

type Side = 'theirs' | 'mine';

interface Row extends Record<Side, Json | undefined> {
  path: Path;
  /** The side that changed it, or undefined if both did. */
  changedBy?: Side;
}

/** Each place where the two versions differ. What they started from tells who changed it. */
function compare(base: Content, theirs: Content, mine: Content): Row[] {
  return differences(theirs, mine).map(({ path, from, to }) => {
    const row = { path, theirs: from, mine: to };
    if (isSame(valueAt(base, path), from)) return { ...row, changedBy: 'mine' };
    return isSame(valueAt(base, path), to) ? { ...row, changedBy: 'theirs' } : row;
  });
}

interface Props {
  base: Content;
  mine: Content;
  newer: Product;
  onSave: (merged: Content) => Promise<void>;
  onClose: () => void;
}

export function ConflictDialog({ base, mine, newer, onSave, onClose }: Props): JSX.Element {
  const { run, error } = useAction();
  const [choices, setChoices] = useState<Record<string, Side>>({});
  const theirs = contentOf(newer);
  const rows = compare(base, theirs, mine);
  const sideOf = (row: Row): Side | undefined => choices[pointerOf(row.path)] ?? row.changedBy;

  function save(): Promise<void> {
    let merged: JsonObject = theirs;
    for (const row of rows)
      if (sideOf(row) === 'mine') merged = withValue(merged, row.path, row.mine);
    return onSave({ properties: {}, ...merged } as Content);
  }

  const cell = (row: Row, side: Side): JSX.Element => (
    <td class="value">
      <Choice
        group={pointerOf(row.path)}
        checked={sideOf(row) === side}
        onChange={() => setChoices({ ...choices, [pointerOf(row.path)]: side })}
      >
        <ChangedValue
          path={row.path}
          value={row[side]}
          other={row[side === 'mine' ? 'theirs' : 'mine']}
          as="mark"
        />
      </Choice>
    </td>
  );
  return (
    <Dialog title="Someone else has changed this product" onClose={onClose}>
      <div class="stack">
        <p>
          {newer.changedBy ? `${newer.changedBy} saved it` : 'It was saved'} on{' '}
          {asTime(newer.updatedAt)}, while you were editing. Their changes and yours are both kept.
          Where you both changed the same field, choose one. Their version stays in the history.
        </p>
        <Table title="The two versions">
          <Headings names={['Field', 'Their version', 'Your version']} />
          <tbody>
            {rows.map((row) => (
              <tr>
                <th scope="row">
                  {fieldLabel(row.path)}{' '}
                  {!row.changedBy && <span class="badge deleted">Both changed</span>}
                </th>
                {cell(row, 'theirs')}
                {cell(row, 'mine')}
              </tr>
            ))}
          </tbody>
        </Table>
      </div>
      <div class="dialog-foot">
        <ErrorNote error={error} />
        <button type="button" onClick={onClose}>
          Back to editing
        </button>
        <button
          type="button"
          class="primary"
          disabled={!rows.every(sideOf)}
          onClick={() => run(save)}
        >
          Save these values
        </button>
      </div>
    </Dialog>
  );
}
