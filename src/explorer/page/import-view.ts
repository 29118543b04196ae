import { call } from './api.js';
import { byId, dialogHead, errorNote, fill, h } from './dom.js';

interface Note {
  row: number | null;
  column: string | null;
  detail: string;
}

const COUNTS = ['created', 'updated', 'unchanged', 'rejected'] as const;
type Report = Record<(typeof COUNTS)[number], number> & {
  format: string;
  errors: Note[];
  warnings: Note[];
};

const LISTED_NOTES = 8;
const dialog = byId<HTMLDialogElement>('import');

/** Shows what a file would do, and imports it only when asked to. */
export async function offerImport(file: File, afterwards: () => void): Promise<void> {
  const stop = new AbortController();
  dialog.onclose = () => stop.abort();
  const show = (message: Node | string, ...content: (Node | false)[]): void => {
    fill(dialog, dialogHead(dialog, file.name), h('p', { role: 'status' }, message), ...content);
    if (!dialog.open) dialog.showModal();
    [...dialog.querySelectorAll('button')].at(-1)?.focus();
  };
  const send = async (message: string, query: string): Promise<Report | undefined> => {
    show(message);
    try {
      return await call<Report>(`imports?${query}`, file, stop.signal);
    } catch (error) {
      if (!stop.signal.aborted) show(errorNote(error));
      return undefined;
    }
  };

  const trial = await send('Checking the file…', 'dryRun=true&onError=skip');
  if (!trial) return;
  async function store(onError: string): Promise<void> {
    const report = await send('Importing…', `onError=${onError}`);
    if (!report) return;
    show('Imported.', ...reportView(report));
    afterwards();
  }
  const hasBadRows = trial.rejected > 0;
  const button = h(
    'button',
    { className: 'primary', onclick: () => void store(hasBadRows ? 'skip' : 'abort') },
    hasBadRows ? 'Import the good rows' : 'Import',
  );
  show(
    `A dry run, read as ${trial.format}. Nothing is stored yet.`,
    ...reportView(trial),
    trial.created + trial.updated > 0 && button,
  );
}

const reportView = (report: Report): (Node | false)[] => [
  h(
    'ul',
    { className: 'counts' },
    ...COUNTS.map((name) =>
      h('li', {}, h('strong', {}, report[name].toLocaleString()), ` ${name}`),
    ),
  ),
  noteList('Errors', report.errors, 'bad'),
  noteList('Warnings', report.warnings, 'quiet'),
];

function noteList(title: string, notes: Note[], className: string): Node | false {
  const items = notes.slice(0, LISTED_NOTES).map(({ row, column, detail }) => {
    const place = [row && `Row ${row}`, column].filter(Boolean).join(', ');
    return h('li', {}, place && h('strong', {}, `${place}: `), detail);
  });
  return (
    items.length > 0 &&
    h(
      'section',
      {},
      h('h3', {}, title),
      h('ul', { className }, ...items, notes.length > items.length && h('li', {}, 'and more')),
    )
  );
}
