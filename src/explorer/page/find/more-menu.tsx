import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { asCurl } from '../api/client.js';
import { searchPath, supported } from '../api/search.js';
import { downloadWorkbook } from '../bulk/chosen-products.js';
import { submitting } from '../common/controls.js';
import { Dialog } from '../common/dialog.js';
import { isObject, parseJson } from '../common/json.js';
import { Menu } from '../common/menu.js';
import { ErrorNote, Labelled } from '../common/parts.js';
import { useAction } from '../common/requests.js';
import { go, urlWith, useParameters } from '../common/url.js';
import { announce } from '../shell/notice.js';
import type { Listing } from './use-listing.js';

const EXAMPLE = '{ "properties": { "path": ["price"], "lt": 20 } }';

function JsonFilterDialog({ onClose }: { onClose: () => void }): JSX.Element {
  const [text, setText] = useState(useParameters().get('where') ?? '');
  function apply(): void {
    go(urlWith({ where: text.trim() }));
    onClose();
  }
  function onInput({ currentTarget }: { currentTarget: HTMLTextAreaElement }): void {
    const isValid = currentTarget.value.trim() === '' || isObject(parseJson(currentTarget.value));
    currentTarget.setCustomValidity(isValid ? '' : `Write a JSON object, such as ${EXAMPLE}.`);
    setText(currentTarget.value);
  }
  return (
    <Dialog title="Filter by JSON" size="small" onClose={onClose}>
      <form class="stack" onSubmit={submitting(apply)}>
        <Labelled title="A search’s “where”, on top of the other filters">
          <textarea
            class="code"
            rows={6}
            autofocus
            placeholder={EXAMPLE}
            value={text}
            onInput={onInput}
          />
        </Labelled>
        <button class="primary">Apply</button>
      </form>
    </Dialog>
  );
}

export function MoreMenu({ listing: { request, selection } }: { listing: Listing }): JSX.Element {
  const exporting = useAction();
  const [showsJsonFilter, setShowsJsonFilter] = useState(false);

  async function copyAsCurl(): Promise<void> {
    const command = asCurl(searchPath(request), supported(request.body));
    try {
      await navigator.clipboard.writeText(command);
      announce('Copied.');
    } catch {
      // Browsers give the clipboard only to localhost and to https.
      prompt('Copy this command:', command);
    }
  }

  return (
    <Menu title="More">
      {!selection.storefront && (
        <button type="button" onClick={() => exporting.run(() => downloadWorkbook(selection))}>
          {exporting.isBusy ? 'Preparing the workbook…' : 'Export as a workbook'}
        </button>
      )}
      <ErrorNote error={exporting.error} />
      <button type="button" onClick={() => setShowsJsonFilter(true)}>
        Filter by JSON…
      </button>
      <button type="button" onClick={() => void copyAsCurl()}>
        Copy as curl
      </button>
      <a href="docs">API reference</a>
      {showsJsonFilter && <JsonFilterDialog onClose={() => setShowsJsonFilter(false)} />}
    </Menu>
  );
}
