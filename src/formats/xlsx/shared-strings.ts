import { appendFileSync, readSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { damaged, type Package } from './package.js';

const IN_MEMORY_BYTES = 32 * 1024 ** 2;

/** XLSX spells a character that XML cannot hold as `_x000D_`. Padding is dropped, unless it is spelt that way. */
export const decodeText = (text: string): string =>
  text
    .trim()
    .replace(/_x([\da-fA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** A workbook's table of texts. What does not fit a fixed share of memory waits in a scratch file. */
export class SharedStrings {
  private readonly first: string[] = [];
  private readonly ends: number[] = [];
  private bytesInMemory = 0;

  constructor(private readonly overflow: FileHandle) {}

  async load(workbook: Package, path: string): Promise<void> {
    let text = '';
    let [inText, inPhonetics] = [false, false];
    await workbook.read(path, {
      open(name) {
        inPhonetics ||= name === 'rPh';
        inText = name === 't' && !inPhonetics;
      },
      text: (part) => void (inText && (text += part)),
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
    // Through a buffer, so that the string does not keep the whole chunk that it was cut from alive.
    if ((this.bytesInMemory += bytes.length + 32) <= IN_MEMORY_BYTES)
      return void this.first.push(bytes.toString('utf16le'));
    const start = this.ends.at(-1) ?? 0;
    // Unlike writeSync, this does not take a part for the whole when the disk fills up.
    appendFileSync(this.overflow.fd, bytes);
    this.ends.push(start + bytes.length);
  }

  get(index: number): string {
    const text = this.first[index];
    if (text !== undefined) return text;
    const [start = 0, end] = [
      this.ends[index - this.first.length - 1],
      this.ends[index - this.first.length],
    ];
    if (end === undefined) throw damaged('a cell refers to a text that is not there');
    const bytes = Buffer.allocUnsafe(end - start);
    readSync(this.overflow.fd, bytes, 0, bytes.length, start);
    return bytes.toString('utf16le');
  }
}
