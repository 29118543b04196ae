import { createHash, randomUUID } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { isOutOfSpace, scratchDiskFull } from '../disk-full.js';
import { LIMITS } from '../limits.js';
import { messageOf, Problem } from '../problem.js';

const CHUNK_BYTES = 256 * 1024;

export const importTooLarge = (): Problem =>
  new Problem('too_large', 'The file is over the limit of 2 GiB, after decompression. Split it.');

/** Uncompressed bytes on disk, so that a reader can take several passes in little memory. */
export class ImportFile {
  /** Hears what share of the file each pass has read, and stops it by throwing. */
  onRead: (done: number) => void = () => undefined;

  private constructor(
    readonly name: string,
    readonly size: number,
    readonly handle: FileHandle,
  ) {}

  static async fromPath(path: string): Promise<ImportFile> {
    const handle = await open(path);
    try {
      const stats = await handle.stat();
      if (stats.isDirectory()) throw new Error(`${path} is a folder. Name the files in it.`);
      if (!stats.isFile()) return await ImportFile.fromStream(path, handle.createReadStream());
      if (stats.size > LIMITS.importBytes) throw importTooLarge();
      return await new ImportFile(path, stats.size, handle).uncompressed();
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  /** Receiving the whole file first means that a slow sender holds no transaction open. */
  static async fromStream(name: string, bytes: AsyncIterable<Uint8Array>): Promise<ImportFile> {
    return (await ImportFile.spool(name, bytes)).uncompressed();
  }

  private static async spool(name: string, bytes: AsyncIterable<Uint8Array>): Promise<ImportFile> {
    const handle = await openScratchFile();
    let size = 0;
    try {
      for await (const chunk of bytes) {
        size += chunk.length;
        if (size > LIMITS.importBytes) throw importTooLarge();
        await handle.writeFile(chunk);
      }
      return new ImportFile(name, size, handle);
    } catch (error) {
      await handle.close();
      throw isOutOfSpace(error) ? scratchDiskFull('too_large') : error;
    }
  }

  private async uncompressed(): Promise<ImportFile> {
    if (!(await this.head(2)).equals(Buffer.from([0x1f, 0x8b]))) return this;
    try {
      // A failure on either side reaches the reader of `gunzip`, even one that comes before the
      // reading starts.
      const gunzip = createGunzip({ chunkSize: CHUNK_BYTES }).on('error', () => undefined);
      pipeline(this.bytes(), gunzip).catch(() => undefined);
      return await ImportFile.spool(this.name.replace(/\.gz$/i, ''), gunzip);
    } catch (error) {
      if (error instanceof Problem) throw error;
      throw new Problem(
        'unreadable',
        `The gzip data is damaged or cut short (${messageOf(error)}). Compress the file again.`,
      );
    } finally {
      await this.close();
    }
  }

  async read(position: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(
      Buffer.allocUnsafe(length),
      0,
      length,
      position,
    );
    return buffer.subarray(0, bytesRead);
  }

  head(length: number): Promise<Buffer> {
    return this.read(0, length);
  }

  async *bytes(start = 0, end = this.size): AsyncGenerator<Buffer> {
    for (let position = start; position < end; position += CHUNK_BYTES) {
      this.onRead(position / this.size);
      yield await this.read(position, Math.min(CHUNK_BYTES, end - position));
    }
  }

  async digest(): Promise<string> {
    const hash = createHash('sha256');
    for await (const chunk of this.bytes()) hash.update(chunk);
    return hash.digest('base64url');
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}

/** Unlinked at once, so that not even a killed process leaves it behind. */
export async function openScratchFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `shelfmark-${randomUUID()}`);
  const handle = await open(path, 'wx+', 0o600).catch((error: unknown) => {
    throw isOutOfSpace(error) ? scratchDiskFull() : error;
  });
  await rm(path);
  return handle;
}
