import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { BulkDialog } from '../bulk/bulk-dialog.js';
import { Choice, Select, type Option } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { Menu } from '../common/menu.js';
import { byImportance } from '../common/property-kinds.js';
import { go, urlWith, useParameters } from '../common/url.js';
import { counted, labelOf } from '../common/wording.js';
import { NewProductDialog } from '../edit/new-product-dialog.js';
import { useCatalog } from '../shell/catalog.js';
import { MoreMenu } from './more-menu.js';
import { MAX_COLUMNS, type Listing } from './use-listing.js';

function Order({ listing: { selection, pricePath } }: { listing: Listing }): JSX.Element {
  const options: Option[] = [
    ['', selection.body.q ? 'Best match' : 'Catalog order'],
    ['name', 'Name'],
  ];
  if (!selection.storefront) options.push(['-updatedAt', 'Last changed']);
  if (pricePath) {
    const price = `properties.${pricePath.join('.')}`;
    options.push([price, 'Lowest price'], [`-${price}`, 'Highest price']);
  }
  const sort = useParameters().get('sort') ?? '';
  return (
    <Select
      name="Order"
      value={sort}
      options={options}
      onChange={(sort) => go(urlWith({ sort }))}
    />
  );
}

function Columns({ listing: { columns, profile, pricePath } }: { listing: Listing }): JSX.Element {
  function choose(column: string, checked: boolean): void {
    const chosen = checked
      ? [...columns, column].slice(-MAX_COLUMNS)
      : columns.filter((other) => other !== column);
    const next = new URLSearchParams(urlWith({ column: '' }));
    // An empty value tells "none" from "the usual ones".
    for (const name of chosen.length > 0 ? chosen : ['']) next.append('column', name);
    go(`?${next}`, { replace: true });
  }
  const paths = profile.paths.map(({ path }) => path).filter((path) => path !== pricePath);
  return (
    <Menu title="Columns">
      {paths.sort(byImportance).map((path) => (
        <Choice
          checked={columns.includes(path.join('.'))}
          onChange={(checked) => choose(path.join('.'), checked)}
        >
          {labelOf(path)}
        </Choice>
      ))}
    </Menu>
  );
}

export function Toolbar({ listing }: { listing: Listing }): JSX.Element {
  const { canWrite, storefronts } = useCatalog();
  const parameters = useParameters();
  const isTable = parameters.get('layout') === 'table';
  const [dialog, setDialog] = useState<'bulk' | 'new'>();
  const close = (): void => setDialog(undefined);
  const { total, selection, pages } = listing;
  const storefront = storefronts.find(({ code }) => code === selection.storefront);
  const mayEdit = canWrite && !selection.storefront;
  return (
    <div class="toolbar">
      <h1 aria-live="polite">{total === undefined ? 'Products' : counted(total, 'product')}</h1>
      {storefront && <span class="badge">As seen in {storefront.name}</span>}
      <div class="actions">
        <Order listing={listing} />
        {isTable && <Columns listing={listing} />}
        <button type="button" onClick={() => go(urlWith({ layout: isTable ? '' : 'table' }))}>
          <Icon name={isTable ? 'cards' : 'table'} />
          {isTable ? 'Cards' : 'Table'}
        </button>
        {mayEdit && (
          <button type="button" disabled={!pages?.items.length} onClick={() => setDialog('bulk')}>
            Change all…
          </button>
        )}
        <MoreMenu listing={listing} />
        {mayEdit && (
          <button type="button" class="primary" onClick={() => setDialog('new')}>
            <Icon name="plus" />
            New product
          </button>
        )}
      </div>
      {dialog === 'bulk' && <BulkDialog listing={listing} onClose={close} />}
      {dialog === 'new' && (
        <NewProductDialog start={{ category: parameters.get('category') }} onClose={close} />
      )}
    </div>
  );
}
