import { Runs } from './postings.js';

type Items = Uint8Array | Uint16Array | Int32Array | Float32Array;

/** Searches of different indexes may overlap, but seldom more than this many. */
const MAX_KEPT = 2;

/**
 * The arrays that one search works in. They are kept for the next search, since getting megabytes
 * of fresh memory from the system takes longer than most searches do.
 */
export class Workspace {
  private static readonly free: Workspace[] = [];
  readonly runs = new Runs();
  private readonly arrays = new Map<string, Items>();

  static async use<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const workspace = Workspace.free.pop() ?? new Workspace();
    try {
      return await work(workspace);
    } finally {
      if (Workspace.free.length < MAX_KEPT) Workspace.free.push(workspace);
    }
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
