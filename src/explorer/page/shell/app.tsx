import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { ActivityView } from '../activity/activity-view.js';
import { useParameters } from '../common/url.js';
import { FindView } from '../find/find-view.js';
import { useFileDrop } from '../import/chosen-file.js';
import { ImportView } from '../import/import-view.js';
import { ProductDialog } from '../look/product-dialog.js';
import { CatalogContext, useLoadedCatalog } from './catalog.js';
import { Header } from './header.js';
import { KeyDialog } from './key-dialog.js';
import { dismissNotice, Notice } from './notice.js';

const VIEWS = {
  products: { title: 'Products', View: FindView },
  import: { title: 'Import', View: ImportView },
  activity: { title: 'Activity', View: ActivityView },
};

export function App(): JSX.Element {
  const catalog = useLoadedCatalog();
  const parameters = useParameters();
  const asked = parameters.get('view');
  const view = asked === 'import' || asked === 'activity' ? asked : 'products';
  const { title, View } = VIEWS[view];
  const sku = parameters.get('product');
  useFileDrop(catalog.canWrite);
  useEffect(() => {
    document.title = `${sku ?? title} · Shelfmark`;
  }, [sku, title]);
  useEffect(dismissNotice, [view]);

  return (
    <CatalogContext.Provider value={catalog}>
      <Header view={view} />
      <View />
      {sku === null ? <Notice /> : <ProductDialog sku={sku} />}
      <KeyDialog />
    </CatalogContext.Provider>
  );
}
