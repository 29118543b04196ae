import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request, type IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { launch, stop, type Child } from './programs.js';

export interface Answer {
  items?: { sku?: string; product?: { sku: string } }[];
  total?: number;
  sum?: number;
  facets?: object;
  cycle?: unknown;
  plan?: { engine: string };
  created?: number;
  deleted?: number;
  count?: number;
  changeset?: string;
}

/** An answer that is no success. */
export class Refusal extends Error {
  /** Of a problem in Shelfmark's format. */
  readonly code: string | undefined;

  constructor(
    request: string,
    readonly status: number,
    text: string,
  ) {
    super(`${request} answered ${status}: ${text}`);
    this.code = /"code":"(\w+)"/.exec(text)?.[1];
  }
}

/** A server in a process of its own, on loopback. */
export class Server {
  private readonly agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly child: Child,
    readonly origin: string,
  ) {}

  static shelfmark(env: Record<string, string>): Promise<Server> {
    return Server.start(['dist/main.js', 'serve'], {
      HOST: '127.0.0.1',
      PORT: '0',
      API_KEYS: '',
      DATABASE_REPLICA_URL: '',
      ...env,
    });
  }

  static async start(args: string[], env: Record<string, string>): Promise<Server> {
    const child = launch(process.execPath, args, env);
    const origin = await new Promise<string>((resolve, reject) => {
      child.once('exit', () => reject(new Error(`${args[0]} did not start.`)));
      child.stdout.on('data', function listen(text: Buffer) {
        const found = /listening on (http:\/\/[\w.:]+)/.exec(text.toString())?.[1];
        if (found) resolve(found);
        if (found) child.stdout.off('data', listen).resume();
      });
    });
    return new Server(child, origin);
  }

  async call(method: string, path: string, body?: unknown, type?: string): Promise<Answer> {
    return JSON.parse((await this.send(method, path, body, type)) || '{}') as Answer;
  }

  /** The value of one series, named with its labels. */
  async metric(series: string): Promise<number> {
    const lines = (await this.send('GET', '/metrics')).split('\n');
    const line = lines.find((each) => each.startsWith(`${series} `));
    if (!line) throw new Error(`The server has no metric ${series}.`);
    return Number(line.slice(series.length));
  }

  private async send(
    method: string,
    path: string,
    body?: unknown,
    type = 'application/json',
  ): Promise<string> {
    const outgoing = request(this.origin + path, {
      method,
      agent: this.agent,
      headers: body ? { 'content-type': type } : {},
    });
    if (body instanceof Readable) body.pipe(outgoing);
    else outgoing.end(JSON.stringify(body));
    const [response] = (await once(outgoing, 'response')) as [IncomingMessage];
    let text = '';
    response.setEncoding('utf8').on('data', (chunk: string) => {
      text += chunk;
    });
    await once(response, 'end');
    const { statusCode = 0 } = response;
    if (statusCode >= 300) throw new Refusal(`${method} ${path}`, statusCode, text);
    return text;
  }

  /** Reads an answer to its end without keeping it. */
  async download(path: string, body: object): Promise<void> {
    const outgoing = request(this.origin + path, {
      method: 'POST',
      agent: this.agent,
      headers: { 'content-type': 'application/json' },
    });
    const [response] = (await once(outgoing.end(JSON.stringify(body)), 'response')) as [
      IncomingMessage,
    ];
    await once(response.resume(), 'end');
    if (response.statusCode !== 200)
      throw new Error(`POST ${path} answered ${response.statusCode}.`);
  }

  /** The most memory that the process has held. Only Linux tells. */
  peakMb(): number {
    if (process.platform !== 'linux') return NaN;
    return (
      Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${this.child.pid}/status`, 'utf8'))?.[1]) /
      1024
    );
  }

  async stop(): Promise<void> {
    this.agent.destroy();
    await stop(this.child);
  }
}
