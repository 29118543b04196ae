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

interface Visit<Node> {
  node: Node;
  links: Link<Node>[];
  next: number;
  /** Its place on the stack, or where it stands with the search. */
  state: number | 'new' | 'done';
}

/** Picks links to leave out until no cycle remains: of each cycle, the one that comes last in the file. */
export function* breakCycles<Node>(links: Iterable<Link<Node>>): Generator<BrokenCycle<Node>> {
  const visits = new Map<Node, Visit<Node>>();
  for (const link of links) {
    const visit = visits.get(link.source) ?? {
      node: link.source,
      links: [],
      next: 0,
      state: 'new',
    };
    visit.links.push(link);
    visits.set(link.source, visit);
  }

  // Unwinding the stack makes nodes new again, so they are queued for a second visit.
  const roots = [...visits.values()];
  const stack: Visit<Node>[] = [];
  for (const root of roots) {
    if (root.state === 'new') root.state = stack.push(root) - 1;
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const link = top.links[top.next];
      const target = link && visits.get(link.target);
      if (!link) {
        top.state = 'done';
        stack.pop();
      } else if (!target || target.state === 'done') {
        top.next++;
      } else if (target.state === 'new') {
        target.state = stack.push(target) - 1;
      } else {
        const round = stack.slice(target.state);
        const seqOf = (visit: Visit<Node>): number => visit.links[visit.next]?.seq ?? 0;
        const latest = round.reduce((a, b) => (seqOf(b) > seqOf(a) ? b : a));
        const at = round.indexOf(latest);
        yield {
          seq: seqOf(latest),
          cycle: [...round.slice(at), ...round.slice(0, at + 1)].map((visit) => visit.node),
        };
        latest.next++;
        for (const unwound of stack.splice(target.state + at + 1))
          roots.push(Object.assign(unwound, { state: 'new' }));
      }
    }
  }
}
