import { appendFileSync, readSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { damaged, type Package } from './package.js';

const IN_MEMORY_BYTES = 32 * 1024 ** 2;
const STRING_OVERHEAD_BYTES = 32;

/**
 * XLSX spells a character that XML cannot hold as `_x000D_`. Padding is dropped, unless it is spelt
 * that way.
 */
export const decodeText = (text: string): string =>
  text
    .trim()
    .replace(/_x([\da-fA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/**
 * A workbook's table of texts. What does not fit a fixed share of memory waits in a scratch file.
 */
export class SharedStrings {
  private readonly inMemory: string[] = [];
  /** Where each of the other texts ends in the scratch file. */
  private readonly ends: number[] = [];
  private bytesInMemory = 0;

  constructor(private readonly overflow: FileHandle) {}

  async load(workbook: Package, path: string): Promise<void> {
    let text = '';
    let inText = false;
    let inPhonetics = false;
    await workbook.read(path, {
      open(name) {
        inPhonetics ||= name === 'rPh';
        inText = name === 't' && !inPhonetics;
      },
      text: (part) => {
        if (inText) text += part;
      },
      close: (name) => {
        inText = false;
        if (name === 'rPh') inPhonetics = false;
        if (name !== 'si') return;
        this.add(decodeText(text));
        text = '';
      },
    });
  }

  private add(text: string): void {
    const bytes = Buffer.from(text, 'utf16le');
    this.bytesInMemory += bytes.length + STRING_OVERHEAD_BYTES;
    if (this.bytesInMemory <= IN_MEMORY_BYTES) {
      // A copy, so that the string does not keep alive the whole chunk that it was cut from.
      this.inMemory.push(bytes.toString('utf16le'));
      return;
    }
    const start = this.ends.at(-1) ?? 0;
    // Unlike writeSync, this does not take a part for the whole when the disk fills up.
    appendFileSync(this.overflow.fd, bytes);
    this.ends.push(start + bytes.length);
  }

  get(index: number): string {
    const text = this.inMemory[index];
    if (text !== undefined) return text;
    const indexInFile = index - this.inMemory.length;
    const start = this.ends[indexInFile - 1] ?? 0;
    const end = this.ends[indexInFile];
    if (end === undefined) throw damaged('a cell refers to a text that is not there');
    const bytes = Buffer.allocUnsafe(end - start);
    readSync(this.overflow.fd, bytes, 0, bytes.length, start);
    return bytes.toString('utf16le');
  }
}
