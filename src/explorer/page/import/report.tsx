import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ImportNote, ImportReport } from '../api/types.js';
import { counted } from '../common/wording.js';

const COUNTS = [
  ['created', 'new'],
  ['updated', 'changed'],
  ['unchanged', 'unchanged'],
  ['deleted', 'deleted'],
  ['rejected', 'rejected'],
] as const;

function Notes({
  title,
  notes,
  areErrors,
}: {
  title: string;
  notes: ImportNote[];
  areErrors?: boolean;
}): JSX.Element | null {
  if (notes.length === 0) return null;
  return (
    <details class={areErrors ? 'note bad' : 'note'} open={notes.length <= (areErrors ? 10 : 2)}>
      <summary>{title}</summary>
      {notes.map(({ row, column, detail }) => {
        const place = [row && `Row ${row}`, column].filter(Boolean).join(', ');
        return (
          <p>
            {place && <strong>{place}: </strong>}
            {detail}
          </p>
        );
      })}
    </details>
  );
}

export const Report = ({ report }: { report: ImportReport }): JSX.Element => (
  <>
    <ul class="counts">
      {COUNTS.map(([name, word]) => (
        <li class={report[name] > 0 ? name : 'quiet'}>
          <strong>{report[name].toLocaleString()}</strong> {word}
        </li>
      ))}
    </ul>
    <Notes
      title={`${counted(report.rejected, 'row')} cannot be imported`}
      notes={report.errors}
      areErrors
    />
    <Notes title={counted(report.warnings.length, 'warning')} notes={report.warnings} />
  </>
);

/**
 * The server says nothing until it is done. But the dry run did the same work, so its duration is a
 * fair estimate. The bar waits short of its end for the answer.
 */
export function Progress({ expectedMilliseconds }: { expectedMilliseconds: number }): JSX.Element {
  const [share, setShare] = useState(0);
  useEffect(() => {
    const start = performance.now();
    const timer = setInterval(
      () => setShare((performance.now() - start) / expectedMilliseconds),
      100,
    );
    return () => clearInterval(timer);
  }, []);
  return (
    <label class="field">
      <span>Importing… Keep this page open.</span>
      <progress value={Math.min(share, 0.95)} />
    </label>
  );
}
