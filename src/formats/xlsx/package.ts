import { posix } from 'node:path';
import { finished } from 'node:stream/promises';
import yauzl from 'yauzl';
import { LIMITS } from '../../limits.js';
import { messageOf, Problem } from '../../problem.js';
import { streamXml, type XmlListener } from '../xml.js';

const MAX_PARTS = 100_000;

export const damaged = (reason: string): Problem =>
  new Problem(
    'unreadable',
    `This is no XLSX or ODS workbook, or a damaged one (${reason}). ` +
      'Save it again as XLSX, or as CSV; unpack a ZIP file first.',
  );

function asDamage(error: unknown): unknown {
  const isOurs = error instanceof Problem || (error as Error).name === 'AbortError';
  // A failed system call, as on a full disk, is no fault of the file.
  const isSystemError = error instanceof Error && 'syscall' in error;
  return isOurs || isSystemError ? error : damaged(messageOf(error));
}

/** A part that another part refers to. `type` is the last word of the relationship's type. */
export interface Relation {
  id: string;
  type: string;
  path: string;
}

/** The ZIP file of XML parts that a workbook is. */
export class Package {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: Map<string, yauzl.Entry>,
    /** In bytes, unpacked. */
    readonly size: number,
    private readonly onRead: (done: number) => void,
  ) {}

  /** The descriptor stays the caller's to close. */
  static async open(fd: number, onRead: (done: number) => void): Promise<Package> {
    const entries = new Map<string, yauzl.Entry>();
    let size = 0;
    try {
      const zip = await yauzl.fromFdPromise(fd, { autoClose: false });
      if (zip.entryCount > MAX_PARTS) throw new Error('too many parts');
      for await (const entry of zip.eachEntry()) {
        entries.set(entry.fileName.toLowerCase(), entry);
        size += entry.uncompressedSize;
      }
      // yauzl holds each part to the size that it declares.
      if (size <= LIMITS.importBytes) return new Package(zip, entries, size, onRead);
    } catch (error) {
      throw damaged(messageOf(error));
    }
    throw new Problem(
      'too_large',
      'The workbook is over the limit of 2 GiB, after decompression. Split it.',
    );
  }

  has(path: string): boolean {
    return this.entries.has(path);
  }

  /** Unpacks every part, which fails if one is larger than it claims. */
  async verifySizes(): Promise<void> {
    try {
      for (const entry of this.entries.values())
        await finished((await this.zip.openReadStreamPromise(entry)).resume());
    } catch (error) {
      throw asDamage(error);
    }
  }

  /** A part's text, chunk by chunk. */
  async *text(path: string): AsyncGenerator<string> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged(`it has no ${path}`);
    const decoder = new TextDecoder('utf-8', { fatal: true });
    let bytesRead = 0;
    try {
      for await (const chunk of (await this.zip.openReadStreamPromise(
        entry,
      )) as AsyncIterable<Buffer>) {
        bytesRead += chunk.length;
        this.onRead(bytesRead / entry.uncompressedSize);
        yield decoder.decode(chunk, { stream: true });
      }
    } catch (error) {
      throw asDamage(error);
    }
  }

  /** Feeds a part to `listener`, and yields after each chunk. */
  async *stream(path: string, listener: XmlListener): AsyncGenerator<void> {
    try {
      yield* streamXml(this.text(path), listener);
    } catch (error) {
      throw asDamage(error);
    }
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    const chunks = this.stream(path, listener);
    // The listener does the work, so the chunks only have to be pulled.
    let chunk = await chunks.next();
    while (!chunk.done) chunk = await chunks.next();
  }

  async relationsOf(path: string): Promise<Relation[]> {
    const folder = posix.dirname(path);
    const relations: Relation[] = [];
    await this.read(posix.join(folder, '_rels', `${posix.basename(path)}.rels`), {
      open(name, { Id = '', Type = '', Target = '' }) {
        if (name === 'Relationship')
          relations.push({
            id: Id,
            type: posix.basename(Type),
            path: posix.resolve('/', folder, Target).slice(1),
          });
      },
    });
    return relations;
  }
}
