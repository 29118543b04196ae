import { deserialize, serialize } from 'node:v8';
import { sql, type SqlRunner } from '../../../database/sql.js';
import type { TextScope } from '../index-loader.js';
import type { TextPosition } from '../text-source.sql.js';
import { restoreState, stateOf, type ObjectState, type TypedArray } from './object-state.js';

const PIECE_BYTES = 1024 ** 2;
const ZEROS = Buffer.alloc(PIECE_BYTES);
const HEADER = -1;
const KEPT_DAYS = 7;
const MAX_COPIES = 8;

/** Where the bytes of one row belong. */
interface Piece {
  array: number;
  start: number;
}

interface Header {
  basis: string;
  position: TextPosition;
  state: ObjectState;
  pieces: Piece[];
}

const bytesOf = ({ buffer, byteOffset, byteLength }: TypedArray): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/**
 * The stored copy of one index, from which the next server starts in place of reading all products.
 *
 * A copy is a row for each megabyte of its typed arrays, and a header with all the rest. The header
 * is written last, so a copy that was cut short is never found, and no transaction stays open.
 */
export class IndexCopy {
  private readonly scope: string;

  constructor(
    private readonly runner: SqlRunner,
    { storefront, locales }: TextScope,
    private readonly basis: string,
  ) {
    this.scope = JSON.stringify([storefront?.code, locales]);
  }

  /** `contents` must not change until it is done. */
  async save(contents: object, position: TextPosition, signal?: AbortSignal): Promise<void> {
    const savedAt = new Date();
    const write = async (piece: number, bytes: Buffer): Promise<void> => {
      signal?.throwIfAborted();
      await this.runner.execute(sql`
        INSERT INTO "IndexCopy" VALUES (${this.scope}, ${savedAt}, ${piece}, ${bytes})`);
    };

    const { state, arrays } = stateOf(contents);
    const pieces: Piece[] = [];
    for (const [array, all] of arrays.map(bytesOf).entries()) {
      for (let start = 0; start < all.length; start += PIECE_BYTES) {
        const bytes = all.subarray(start, start + PIECE_BYTES);
        // Most arrays have room to spare, which takes no memory until it is written to.
        if (bytes.equals(ZEROS.subarray(0, bytes.length))) continue;
        await write(pieces.length, bytes);
        pieces.push({ array, start });
      }
    }
    const header: Header = { basis: this.basis, position, state, pieces };
    await write(HEADER, serialize(header));
    await this.dropOutdated(savedAt);
  }

  /**
   * Fills `contents`, and gives the position that they show. Undefined if there is no copy to use,
   * and `contents` may then be half filled. `checkMemory` throws if they will not fit.
   */
  async restore(contents: object, checkMemory: () => void): Promise<TextPosition | undefined> {
    const [latest] = await this.runner.query<{ savedAt: Date; bytes: Buffer }>(sql`
      SELECT "savedAt", bytes FROM "IndexCopy" WHERE scope = ${this.scope} AND piece = ${HEADER}
      ORDER BY "savedAt" DESC LIMIT 1`);
    if (!latest) return undefined;
    const header = deserialize(latest.bytes) as Header;
    if (header.basis !== this.basis) return undefined;

    const arrays = restoreState(contents, header.state).map(bytesOf);
    checkMemory();
    for (const [piece, { array, start }] of header.pieces.entries()) {
      const [row] = await this.runner.query<{ bytes: Buffer }>(sql`
        SELECT bytes FROM "IndexCopy"
        WHERE scope = ${this.scope} AND "savedAt" = ${latest.savedAt} AND piece = ${piece}`);
      // Another server has replaced the copy meanwhile.
      if (!row) return undefined;
      row.bytes.copy(arrays[array]!, start);
    }
    return header.position;
  }

  private async dropOutdated(savedAt: Date): Promise<void> {
    await this.runner.execute(sql`
      DELETE FROM "IndexCopy"
      WHERE (scope = ${this.scope} AND "savedAt" < ${savedAt})
        OR "savedAt" < now() - ${KEPT_DAYS}::int * interval '1 day'`);
    await this.runner.execute(sql`
      DELETE FROM "IndexCopy" WHERE "savedAt" <= (
        SELECT "savedAt" FROM "IndexCopy" WHERE piece = ${HEADER}
        ORDER BY "savedAt" DESC OFFSET ${MAX_COPIES}::int LIMIT 1
      )`);
  }
}
