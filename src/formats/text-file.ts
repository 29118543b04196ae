import iconv from 'iconv-lite';
import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';
import type { ImportFile } from './import-file.js';

export interface Line {
  number: number;
  /** Undefined for a line over the limit of one row. */
  text: string | undefined;
}

/**
 * A file's text, without its byte-order mark. Bytes that do not fit the encoding are refused, never
 * replaced.
 */
export class TextFile {
  constructor(
    readonly file: ImportFile,
    private readonly encoding: string,
  ) {}

  async *chunks(): AsyncGenerator<string> {
    const decode = this.decoder(true);
    let previous = '';
    for await (const bytes of this.file.bytes()) {
      const text = decode(bytes);
      if (text === undefined) throw await this.undecodable();
      // Some tools add a second mark to a file that had one.
      const isAtStart = previous === '';
      previous = isAtStart ? text.replace(/^\uFEFF+/, '') : text;
      yield previous;
    }
    if (decode() === undefined) throw await this.undecodable();
  }

  /** Enough of the start to recognise the format by. */
  async head(): Promise<string> {
    return iconv.decode(await this.file.head(64 * 1024), this.encoding).replace(/^\uFEFF+/, '');
  }

  /** Ended by LF, CRLF or CR. */
  async *lines(): AsyncGenerator<Line[]> {
    let number = 0;
    let rest: string | undefined = '';
    let endedInReturn = false;
    const fitting = (text: string | undefined): string | undefined =>
      text === undefined ||
      (text.length > LIMITS.documentBytes / 3 && Buffer.byteLength(text) > LIMITS.documentBytes)
        ? undefined
        : text;

    for await (const chunk of this.chunks()) {
      const parts: (string | undefined)[] = (
        endedInReturn ? chunk.replace(/^\n/, '') : chunk
      ).split(/\r\n?|\n/);
      endedInReturn = chunk.endsWith('\r');
      parts[0] = rest === undefined ? undefined : fitting(rest + parts[0]);
      rest = parts.pop();
      yield parts.map((text) => ({ number: ++number, text }));
    }
    if (rest !== '') yield [{ number: number + 1, text: rest }];
  }

  /**
   * Returns a function that decodes one chunk. Call it without bytes at the end of the file. With
   * `strict`, it gives undefined for bytes that do not fit the encoding.
   */
  private decoder(strict: boolean): (bytes?: Buffer) => string | undefined {
    if (/^utf-?(8|16le|16be)$/i.test(this.encoding)) {
      const decoder = new TextDecoder(this.encoding.replace(/^utf-?/i, 'utf-'), { fatal: strict });
      return (bytes) => {
        try {
          return decoder.decode(bytes, { stream: bytes !== undefined });
        } catch {
          return undefined;
        }
      };
    }
    const decoder = iconv.getDecoder(this.encoding);
    return (bytes) => {
      const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? '';
      return strict && text.includes('\uFFFD') ? undefined : text;
    };
  }

  private async undecodable(): Promise<Problem> {
    const decode = this.decoder(false);
    let line = 1;
    for await (const bytes of this.file.bytes()) {
      const [good = '', ...bad] = (decode(bytes) ?? '').split('\uFFFD', 2);
      line += good.split('\n').length - 1;
      if (bad.length > 0) break;
    }
    return new Problem(
      'unreadable',
      `Line ${line} is not valid ${this.encoding}. Save the file as UTF-8, or name its "encoding".`,
    );
  }
}
