import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, call } from '../api/client.js';
import type { ImportReport } from '../api/types.js';
import { PreviewOf } from '../common/changes.js';
import { ErrorNote } from '../common/parts.js';
import { useAction, useLoad } from '../common/requests.js';
import { linkTo } from '../common/url.js';
import { announceWrite } from '../shell/notice.js';
import { forgetFile } from './chosen-file.js';
import { Mapping, type Outline } from './mapping.js';
import { Mode } from './mode.js';
import { Progress, Report } from './report.js';
import { importPath, settingsFrom, type Settings } from './settings.js';

const Step = ({ title, children }: { title: string; children: ComponentChildren }): JSX.Element => (
  <section class="panel stack">
    <h2>{title}</h2>
    {children}
  </section>
);

/** Each change of a setting makes a new dry run, so the preview is always that of the button. */
export function ImportSteps({ file }: { file: File }): JSX.Element {
  const [settings, setSettings] = useState<Settings>({});
  const [outline, setOutline] = useState<Outline>();
  const [result, setResult] = useState<ImportReport>();
  const storing = useAction();

  const trialPath = importPath({ ...settings, dryRun: 'true', onError: 'skip' });
  const trial = useLoad(
    trialPath,
    !result &&
      (async (signal) => {
        const start = performance.now();
        const report = await call<ImportReport>(trialPath, file, signal);
        return { report, milliseconds: performance.now() - start };
      }),
  );

  // A refusal names the columns too. The first answer's suggestions are where the user starts.
  useEffect(() => {
    const answer: Partial<Outline> | undefined =
      trial.error instanceof ApiError ? trial.error.problem : trial.value?.report;
    if (!answer?.columns?.length) return;
    const suggested = outline?.suggested ?? answer.suggested ?? [];
    if (!outline) setSettings({ ...settingsFrom(suggested), ...settings });
    setOutline({
      columns: answer.columns,
      firstRows: answer.firstRows,
      format: answer.format,
      suggested,
    });
  }, [trial.value, trial.error]);

  // Coming back to this view after an import starts afresh.
  useEffect(() => result && (() => forgetFile(file)), [result]);

  if (result) {
    return (
      <Step title="The file is imported">
        <Report report={result} />
        <div class="row">
          <a class="button primary" {...linkTo('?sort=-updatedAt')}>
            See the products
          </a>
        </div>
      </Step>
    );
  }

  const { report, milliseconds = 0 } = (trial.isCurrent && trial.value) || {};
  const hasBadRows = (report?.rejected ?? 0) > 0;
  async function store(): Promise<void> {
    const path = importPath({ ...settings, onError: hasBadRows ? 'skip' : 'abort' });
    const stored = await call<ImportReport>(path, file);
    setResult(stored);
    announceWrite('Imported.', stored.changeset);
  }
  const change = (changes: Settings): void => setSettings({ ...settings, ...changes });

  return (
    <fieldset class="stack" disabled={storing.isBusy} aria-label="Steps">
      {outline && (
        <>
          <Step title="What is in the file">
            <Mapping outline={outline} settings={settings} onChange={change} />
          </Step>
          <Step title="What to do with it">
            <Mode settings={settings} onChange={change} />
          </Step>
        </>
      )}
      <Step title="What would change">
        {!trial.isCurrent && <progress aria-label="Checking the file" />}
        <ErrorNote error={trial.error} />
        {report && <Report report={report} />}
        {report?.preview && <PreviewOf preview={report.preview} />}
        <ErrorNote error={storing.error} />
        {storing.isBusy && <Progress expectedMilliseconds={milliseconds} />}
        {report && !storing.isBusy && (
          <div class="toolbar">
            <p class="quiet" role="status">
              Nothing is stored yet.
            </p>
            <div class="actions">
              <button
                type="button"
                class="primary"
                disabled={report.created + report.updated + report.deleted === 0}
                onClick={() => storing.run(store)}
              >
                {hasBadRows ? 'Import the good rows' : 'Import'}
              </button>
            </div>
          </div>
        )}
      </Step>
    </fieldset>
  );
}
