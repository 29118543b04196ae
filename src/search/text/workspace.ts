import { Runs, type Postings } from './postings.js';

type Items = Uint8Array | Uint16Array | Int32Array | Float32Array;

/** Searches of different indexes may overlap, but seldom more than this many. */
const MAX_KEPT = 2;
const MAX_KEPT_READINGS = 4;

/**
 * The arrays that one search works in. They are kept for the next search, since getting megabytes
 * of fresh memory from the system takes longer than most searches do.
 */
export class Workspace {
  private static readonly free: Workspace[] = [];
  /** Postings that this search has read, by their terms, and room to read into. */
  private readonly runsOfTerms = new Map<readonly number[], Runs>();
  private readonly rooms: Runs[] = [];
  private readonly arrays = new Map<string, Items>();

  static async use<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const workspace = Workspace.free.pop() ?? new Workspace();
    try {
      return await work(workspace);
    } finally {
      workspace.runsOfTerms.clear();
      if (Workspace.free.length < MAX_KEPT) Workspace.free.push(workspace);
    }
  }

  /**
   * A search goes through its words twice, so the postings of the first few are read only once. All
   * later ones share one room, so the result holds only until the next call.
   */
  postingsOf(terms: readonly number[], postings: Postings): Runs {
    const known = this.runsOfTerms.get(terms);
    if (known) return known;
    const room = this.runsOfTerms.size;
    const runs = (this.rooms[room] ??= new Runs());
    if (room < MAX_KEPT_READINGS) this.runsOfTerms.set(terms, runs);
    return postings.read(terms, runs);
  }

  /** The array of this name, with whatever its last user left in it. */
  dirty<Kind extends Items>(
    name: string,
    type: new (length: number) => Kind,
    length: number,
  ): Kind {
    let array = this.arrays.get(name);
    if (!array || array.length < length) {
      array = new type(Math.ceil(1.25 * length));
      this.arrays.set(name, array);
    }
    return array.subarray(0, length) as Kind;
  }

  zeros<Kind extends Items>(
    name: string,
    type: new (length: number) => Kind,
    length: number,
  ): Kind {
    return this.dirty(name, type, length).fill(0) as Kind;
  }
}
