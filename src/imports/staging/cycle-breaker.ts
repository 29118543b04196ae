export interface Link<Node> {
  source: Node;
  target: Node;
  /** The staged row that adds the link, or 0 for one that is stored. */
  seq: number;
}

export interface BrokenCycle<Node> {
  seq: number;
  /** From the link's source round to itself. */
  cycle: Node[];
}

/** A node that has outgoing links, and how far the search has come with it. */
interface Visit<Node> {
  node: Node;
  links: Link<Node>[];
  /** The index of the link that is being followed. Those before it are finished or left out. */
  next: number;
  /** `done` means that no cycle can be reached from here. */
  state: 'new' | 'onPath' | 'done';
  /** Its index in the path, while it is on it. */
  depth: number;
}

/**
 * Picks links to leave out until no cycle remains. Of each cycle it picks the link that comes last
 * in the file, since that is the row which closed it.
 *
 * This is a depth-first search that keeps its own stack, `path`, so that a long chain cannot
 * overflow the call stack. A link to a node that is already on the path closes a cycle. The link
 * that is left out may be anywhere on that cycle, so the search backs up to its source and goes on
 * with the source's next link. The nodes that it backed out of are not finished, and are queued to
 * be searched again. Each resumes at the link where it stopped.
 */
export function* breakCycles<Node>(links: Iterable<Link<Node>>): Generator<BrokenCycle<Node>> {
  const visits = groupBySource(links);
  const queue = [...visits.values()];
  const path: Visit<Node>[] = [];
  const enter = (visit: Visit<Node>): void => {
    visit.state = 'onPath';
    visit.depth = path.length;
    path.push(visit);
  };

  // The loop also reaches the nodes that are added to the queue while it runs.
  for (const root of queue) {
    if (root.state === 'new') enter(root);
    while (path.length > 0) {
      const current = path.at(-1)!;
      const link = current.links[current.next];
      if (!link) {
        current.state = 'done';
        path.pop();
        continue;
      }
      const target = visits.get(link.target);
      if (!target || target.state === 'done') {
        current.next++;
        continue;
      }
      if (target.state === 'new') {
        enter(target);
        continue;
      }

      const cycle = path.slice(target.depth);
      const latest = cycle.reduce((a, b) => (followedSeq(b) > followedSeq(a) ? b : a));
      yield { seq: followedSeq(latest), cycle: nodesFrom(latest, cycle) };
      latest.next++;
      for (const unfinished of path.splice(latest.depth + 1)) {
        unfinished.state = 'new';
        queue.push(unfinished);
      }
    }
  }
}

function groupBySource<Node>(links: Iterable<Link<Node>>): Map<Node, Visit<Node>> {
  const visits = new Map<Node, Visit<Node>>();
  for (const link of links) {
    const node = link.source;
    const visit = visits.get(node) ?? { node, links: [], next: 0, state: 'new', depth: 0 };
    visit.links.push(link);
    visits.set(node, visit);
  }
  return visits;
}

/** The `seq` of the link that the search is following from this node. */
const followedSeq = <Node>(visit: Visit<Node>): number => visit.links[visit.next]?.seq ?? 0;

/** The cycle's nodes, beginning and ending with `start`. */
function nodesFrom<Node>(start: Visit<Node>, cycle: Visit<Node>[]): Node[] {
  const at = cycle.indexOf(start);
  return [...cycle.slice(at), ...cycle.slice(0, at), start].map(({ node }) => node);
}
