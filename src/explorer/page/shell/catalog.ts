import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { call, listAll } from '../api/client.js';
import type { Storefront, TreeNode } from '../api/types.js';
import { useLoad } from '../common/requests.js';
import { nodeName } from '../common/wording.js';

interface Caller {
  name: string | null;
  role: string;
}

/** What every view may need to know. Each part fills in when its answer arrives. */
interface Catalog {
  caller?: Caller;
  canWrite: boolean;
  categories: TreeNode[];
  collections: TreeNode[];
  storefronts: Storefront[];
}

export const CatalogContext = createContext<Catalog>({
  canWrite: false,
  categories: [],
  collections: [],
  storefronts: [],
});

export const useCatalog = (): Catalog => useContext(CatalogContext);

async function readTree(path: string, signal: AbortSignal): Promise<TreeNode[]> {
  const nodes = await listAll<TreeNode>(path, signal);
  return nodes.map((node) => ({ ...node, name: nodeName(node.code, node.name) }));
}

export function useLoadedCatalog(): Catalog {
  const caller = useLoad('me', (signal) => call<Caller>('me', undefined, signal)).value;
  const useTree = (path: string): TreeNode[] =>
    useLoad(path, (signal) => readTree(path, signal)).value ?? [];
  return {
    caller,
    canWrite: caller?.role === 'write' || caller?.role === 'admin',
    categories: useTree('categories'),
    collections: useTree('collections'),
    storefronts:
      useLoad('storefronts', (signal) => listAll<Storefront>('storefronts', signal)).value ?? [],
  };
}

export const nameIn = (nodes: TreeNode[], code: string): string =>
  nodes.find((node) => node.code === code)?.name ?? code;

/** The node and its ancestors, from the top. */
export function lineageOf(nodes: TreeNode[], code: string | null): TreeNode[] {
  const lineage: TreeNode[] = [];
  let node = nodes.find((candidate) => candidate.code === code);
  while (node && !lineage.includes(node)) {
    lineage.unshift(node);
    const { parent } = node;
    node = nodes.find((candidate) => candidate.code === parent);
  }
  return lineage;
}

/** For a select: every node, named with its ancestors. */
export function treeOptions(nodes: TreeNode[]): [code: string, label: string][] {
  const byCode = new Map(nodes.map((node) => [node.code, node]));
  const labelOf = ({ name, parent }: TreeNode): string =>
    parent === null ? name : `${byCode.get(parent)?.name ?? parent} › ${name}`;
  return nodes
    .map((node): [string, string] => [node.code, labelOf(node)])
    .sort(([, a], [, b]) => a.localeCompare(b));
}
