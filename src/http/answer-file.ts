import { statfs, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { isOutOfSpace, scratchDiskFull } from '../disk-full.js';
import type { ItemStore } from '../database/row-reader.js';
import { openScratchFile } from '../formats/import-file.js';

const CHUNK_BYTES = 256 * 1024;

/** The disk may be the database's too, so answers leave a twentieth of it free, or this much. */
const RESERVE_BYTES = 1024 ** 3;

/** Stands for the item of this number. No string of a request or of the database holds U+0000. */
export type Placeholder = `\0${number}`;
const PLACEHOLDER_JSON = /"\\u0000(\d+)"/g;

/** A part of an answer: its bytes, or where the file has them. */
type Part = Buffer | { start: number; end: number };

/** Holds the items of a large answer as JSON on disk, each followed by a comma. */
export class AnswerFile implements ItemStore<Placeholder> {
  private handle: FileHandle | undefined;
  private unwritten: object[] = [];
  private size = 0;
  /** Where each item begins, and last where the next one will. */
  private readonly offsets = [0];

  get isEmpty(): boolean {
    return this.itemCount === 0;
  }

  private get itemCount(): number {
    return this.offsets.length - 1 + this.unwritten.length;
  }

  keep(item: object): Placeholder {
    this.unwritten.push(item);
    return `\0${this.itemCount - 1}`;
  }

  async flush(): Promise<void> {
    let chunk = '';
    for (const item of this.unwritten) {
      for (const text of jsonPieces(item)) {
        chunk += text;
        this.size += Buffer.byteLength(text);
        if (chunk.length < CHUNK_BYTES) continue;
        await this.write(chunk);
        chunk = '';
      }
      this.offsets.push(this.size);
    }
    this.unwritten = [];
    if (chunk) await this.write(chunk);
  }

  /** The JSON of `answer`, with each placeholder replaced by its item. */
  async toJson(answer: unknown): Promise<{ length: number; chunks: AsyncGenerator<Buffer> }> {
    await this.flush();
    const parts = this.partsOf(JSON.stringify(answer));
    const length = parts.reduce(
      (sum, part) => sum + ('end' in part ? part.end - part.start : part.length),
      0,
    );
    return { length, chunks: this.chunksOf(parts) };
  }

  async close(): Promise<void> {
    await this.handle?.close();
  }

  private async write(text: string): Promise<void> {
    this.handle ??= await openScratchFile();
    const { bavail, blocks, bsize } = await statfs(tmpdir());
    if (bavail * bsize < Math.min(RESERVE_BYTES, (blocks * bsize) / 20)) throw scratchDiskFull();
    await this.handle.writeFile(text).catch((error: unknown) => {
      throw isOutOfSpace(error) ? scratchDiskFull() : error;
    });
  }

  private partsOf(json: string): Part[] {
    const parts: Part[] = [];
    let done = 0;
    for (const match of json.matchAll(PLACEHOLDER_JSON)) {
      const item = Number(match[1]);
      const [start = 0, nextStart = 0] = this.offsets.slice(item, item + 2);
      const end = nextStart - ','.length;
      const between = json.slice(done, match.index);
      const previous = parts.at(-1);
      // Neighbours in a list are mostly neighbours in the file, and can be read as one part.
      if (between === ',' && previous && 'end' in previous && previous.end + 1 === start)
        previous.end = end;
      else parts.push(Buffer.from(between), { start, end });
      done = match.index + match[0].length;
    }
    return [...parts, Buffer.from(json.slice(done))];
  }

  private async *chunksOf(parts: Part[]): AsyncGenerator<Buffer> {
    for (const part of parts) {
      if ('end' in part) yield* this.read(part.start, part.end);
      else yield part;
    }
  }

  private async *read(start: number, end: number): AsyncGenerator<Buffer> {
    for (let position = start; position < end;) {
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
      const read = await this.handle?.read(buffer, 0, buffer.length, position);
      if (!read?.bytesRead) throw new Error("An answer's temporary file has ended early.");
      position += read.bytesRead;
      yield buffer.subarray(0, read.bytesRead);
    }
  }
}

/** An item and its comma, member by member: `select` can repeat a whole product 100 times. */
function* jsonPieces(item: object): Generator<string> {
  yield '{';
  let separator = '';
  for (const [name, value] of Object.entries(item)) {
    if (value === undefined) continue;
    yield `${separator}${JSON.stringify(name)}:${JSON.stringify(value)}`;
    separator = ',';
  }
  yield '},';
}
