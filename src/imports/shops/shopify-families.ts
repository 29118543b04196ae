import { member } from '../../json/json.js';
import { slug } from '../drafts/slug.js';
import type { StoredProduct, StoredProducts } from '../stored/stored-products.js';
import { withoutRepeatMark } from './row-identity.js';
import type { ShopifyCells } from './shopify-cells.js';
import type { HandleGroup } from './shopify-groups.js';

/** Under the old headers and the new. */
const HANDLE_KEYS = ['handle', 'urlHandle'];

const handlesOf = ({ properties }: StoredProduct): string[] =>
  HANDLE_KEYS.map((key) => member(properties, key)).filter((handle) => typeof handle === 'string');

export const handleOf = (product: StoredProduct): string | undefined => handlesOf(product)[0];

export async function findByHandles(
  stored: StoredProducts,
  handles: string[],
): Promise<StoredProduct[]> {
  const found = new Map<string, StoredProduct>();
  for (const key of HANDLE_KEYS) {
    for (const product of await stored.byProperty(key, handles)) found.set(product.sku, product);
  }
  return [...found.values()];
}

/** Whether a stored product's SKU is its handle, or was made from its handle and options. */
export function hasMadeUpSku(product: StoredProduct): boolean {
  const handle = handleOf(product);
  if (handle === undefined) return false;
  const parentName = product.parentProduct?.name ?? product.name;
  const options = product.name.startsWith(parentName) ? product.name.slice(parentName.length) : '';
  const sku = withoutRepeatMark(product.sku);
  return (
    sku === handle ||
    sku === slug(handle, options) ||
    Object.hasOwn(product.properties, 'sourceSku')
  );
}

/** What is stored under one handle. */
export class Family {
  /** By position. Empty if the variants' names do not show them. */
  readonly optionKeys: string[];

  constructor(
    /** The product that has, or could have, variants below it. */
    readonly head: StoredProduct | undefined,
    /** A product that stands alone is its own variant. */
    readonly variants: StoredProduct[],
    /** The SKU for a parent, should one be needed. */
    readonly parentSku: string,
    /** The stored products, of any handle, that have the SKUs in the handle's rows. */
    readonly holders: Map<string, StoredProduct>,
  ) {
    this.optionKeys = optionKeysOf(variants);
  }

  get hasParent(): boolean {
    return this.head?.hasVariants ?? false;
  }

  /** The key of an option that the file does not name: by its position, else by its value. */
  optionKey(position: number, value: string): string | undefined {
    const keysWithValue = (): string[] =>
      this.variants.flatMap((variant) =>
        ownTexts(variant).flatMap(([key, text]) => (text === value ? key : [])),
      );
    return this.optionKeys[position] ?? keysWithValue()[0];
  }
}

/** The texts among a product's properties that it does not share with its parent. */
function ownTexts({ properties, parentProduct }: StoredProduct): [key: string, text: string][] {
  return Object.entries(properties).filter(
    (entry): entry is [string, string] =>
      typeof entry[1] === 'string' &&
      entry[1] !== member(parentProduct?.properties ?? {}, entry[0]),
  );
}

/**
 * Nothing stored says which properties are options, or in which order, but a variant's name ends in
 * their values: `Cap - Blue / L`. This takes the name apart from its end, looking for the property
 * that holds each value. A variant in which two properties hold one value shows no order.
 */
function optionKeysOf(variants: StoredProduct[]): string[] {
  for (const variant of variants.filter(({ parent }) => parent !== null)) {
    const texts = ownTexts(variant).sort(([, a], [, b]) => b.length - a.length);
    const keys: string[] = [];
    let rest = variant.name;
    for (;;) {
      const endsWith = (text: string): boolean =>
        rest.endsWith(` - ${text}`) || rest.endsWith(` / ${text}`);
      const [last, rival] = texts.filter(([key, text]) => !keys.includes(key) && endsWith(text));
      if (!last || rival?.[1] === last[1]) break;
      const [key, text] = last;
      keys.unshift(key);
      if (rest.endsWith(` - ${text}`)) return keys;
      rest = rest.slice(0, -` / ${text}`.length);
    }
  }
  return [];
}

/** The families of one batch of handles. */
export class StoredFamilies {
  private readonly families = new Map<string, Family>();

  static async load(
    stored: StoredProducts,
    groups: HandleGroup[],
    cells: ShopifyCells,
  ): Promise<StoredFamilies> {
    const handles = groups.map(({ handle }) => handle);
    const holders = await stored.bySku([
      ...handles,
      ...groups.flatMap(({ rows }) => rows.map(({ sku }) => sku)),
    ]);
    const withHandle = groupBy(await findByHandles(stored, handles), handlesOf);
    const tops = new Map(groups.map((group) => [group, topsOf(group, withHandle, holders, cells)]));
    const parents = [...tops.values()].flat().filter(({ hasVariants }) => hasVariants);
    const children = groupBy(
      await stored.variantsOf(parents.map(({ sku }) => sku)),
      ({ parent }) => [parent ?? ''],
    );

    const loaded = new StoredFamilies();
    for (const [{ handle }, products] of tops) {
      const parent = products.find(({ hasVariants }) => hasVariants);
      const head = parent ?? products.find(({ sku }) => withoutRepeatMark(sku) === handle);
      const variants = [
        ...(children.get(parent?.sku ?? '') ?? []),
        ...products.filter((top) => !top.hasVariants),
      ];
      const parentSku = head?.sku ?? (holders.has(handle) ? await freeSku(stored, handle) : handle);
      loaded.families.set(handle, new Family(head, variants, parentSku, holders));
    }
    return loaded;
  }

  of({ handle }: HandleGroup): Family {
    return this.families.get(handle) ?? new Family(undefined, [], handle, new Map());
  }
}

/** The stored products of a handle that are not below another of them. */
function topsOf(
  { handle, rows }: HandleGroup,
  withHandle: Map<string, StoredProduct[]>,
  holders: Map<string, StoredProduct>,
  { typed, at }: ShopifyCells,
): StoredProduct[] {
  const members = withHandle.get(handle) ?? [];
  const namesake = holders.get(handle);
  // A product whose SKU merely equals the handle may be unrelated, so it counts as a member only
  // with further evidence.
  const isAlsoMember =
    namesake !== undefined &&
    handleOf(namesake) === undefined &&
    (members.some(({ parent }) => parent === handle) ||
      rows.some(({ row }) => typed.text(row, at.title) === namesake.name) ||
      rows.some(({ sku = '' }) => sku === handle || holders.get(sku)?.parent === handle) ||
      (at.handle < 0 && namesake.hasVariants));
  const all = isAlsoMember ? [namesake, ...members] : members;
  const skus = new Set(all.map(({ sku }) => sku));
  return all.filter(({ parent }) => parent === null || !skus.has(parent));
}

async function freeSku(stored: StoredProducts, handle: string): Promise<string> {
  for (let number = 2; ; number++) {
    const sku = `${handle}~${number}`;
    if ((await stored.bySku([sku])).size === 0) return sku;
  }
}

function groupBy<T>(items: T[], keysOf: (item: T) => string[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    for (const key of new Set(keysOf(item))) {
      const group = groups.get(key) ?? [];
      group.push(item);
      groups.set(key, group);
    }
  }
  return groups;
}
