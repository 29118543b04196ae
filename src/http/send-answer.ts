import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { readAnswer, type RowReader } from '../database/row-reader.js';
import { AnswerFile, type Placeholder } from './answer-file.js';
import type { Reply } from './exchange.js';

/** A client that stops reading must not keep a file for ever. */
const STALL_MS = 5 * 60_000;

const JSON_IN_UTF8 = 'application/json; charset=utf-8';

/** What a controller returns for an answer that is JSON text already. */
export function asJson(reply: Reply, json: string): string {
  reply.header('Content-Type', JSON_IN_UTF8);
  return json;
}

/**
 * What a controller returns for a read whose answer may be of any size: a small answer as it is,
 * and a large one as a stream of the same JSON.
 *
 * A large answer is complete in a temporary file before its first byte is sent. So an error can
 * still be answered as one, and a slow client holds neither memory nor a database connection.
 */
export async function sendAnswer(
  clientLeft: AbortSignal,
  work: (reader: RowReader<Placeholder>) => Promise<object>,
): Promise<object> {
  const file = new AnswerFile();
  try {
    const answer = await readAnswer(work, file, clientLeft);
    if (file.isEmpty) return answer;
    const { length, chunks } = await file.toJson(answer);
    clientLeft.throwIfAborted();
    const stream = toStream(chunks, clientLeft);
    stream.once('close', () => void file.close().catch(() => undefined));
    return new StreamableFile(stream, { type: JSON_IN_UTF8, length });
  } catch (error) {
    await file.close();
    throw error;
  }
}

function toStream(chunks: AsyncIterable<Buffer>, clientLeft: AbortSignal): Readable {
  const stall = setTimeout(
    () => stream.destroy(new Error('The client has stopped reading.')),
    STALL_MS,
  );
  async function* watched(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      stall.refresh();
      yield chunk;
    }
  }
  const stream = Readable.from(watched(), { objectMode: false });
  clientLeft.addEventListener('abort', () => stream.destroy());
  return stream.once('close', () => clearTimeout(stall));
}
