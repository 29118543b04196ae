import { existsSync } from 'node:fs';
import { once } from 'node:events';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { createPool, type Pool, type RowDataPacket } from 'mysql2/promise';
import { COLORS, DEPARTMENTS, MATERIALS } from './catalog.js';
import { writeRows, type Bench } from './load.js';
import { timed, until } from './measure.js';
import { hasEnded, isInstalled, launch, outputOf, stop, type Child } from './programs.js';
import type { Answer } from './server.js';
import { shopProducts } from './shop-catalog.js';
import { FACET_SIZE, FACETS, PAGE_SIZE, type Question } from './shop-questions.js';

const ATTRIBUTES = ['style', 'brand', 'color', 'material', 'department', 'price'];

/** Half the default, and so quicker, but enough to count all 2,000 brands exactly. */
const OPTIONS = 'OPTION ranker=bm25, max_matches=512';

/** 0 stands for no value. */
const codeOf = (values: readonly string[], value = ''): number => values.indexOf(value) + 1;

/** Each product as it is stored: its id, two fields of text, and the `ATTRIBUTES`. */
function* documents(size: number): Generator<(string | number)[]> {
  let id = 0;
  let style = 0;
  for (const { name, description = '', category, parent, properties } of shopProducts(size)) {
    if (!parent) style++;
    yield [
      ++id,
      name,
      description,
      style,
      Number(properties.brand.replace('Brand ', '')),
      codeOf(COLORS, properties.color),
      codeOf(MATERIALS, properties.material),
      codeOf(DEPARTMENTS, category.split('-')[0]),
      Math.round(100 * (properties.price ?? 0)),
    ];
  }
}

function whereOf({ shelf, words, isUnfinished }: Question): string {
  if (words) return `WHERE MATCH('${words}${isUnfinished ? '*' : ''}')`;
  if (!shelf) return '';
  const colors = shelf.colors.map((color) => codeOf(COLORS, color));
  const department = codeOf(DEPARTMENTS, shelf.department);
  return `WHERE department = ${department} AND color IN (${colors.join()})`;
}

/**
 * `FACET` cannot count distinct styles, so a grouped search is a batch of queries. They differ only
 * in grouping and order, which lets Sphinx answer them all in one scan.
 */
function statementsOf(question: Question): string[] {
  const from = `FROM shop ${whereOf(question)}`;
  const order = question.byPrice ? `ORDER BY price ${question.byPrice}` : '';
  const page = `${order} LIMIT ${PAGE_SIZE} ${OPTIONS}`;
  if (!question.isGrouped) {
    const facets = FACETS.map((key) => `FACET ${key} ORDER BY COUNT(*) DESC LIMIT ${FACET_SIZE}`);
    return [`SELECT name ${from} ${page} ${facets.join(' ')}`];
  }
  const select = `SELECT name, ${FACETS.join()}, COUNT(DISTINCT style) styles ${from}`;
  return [
    ...FACETS.map(
      (key) => `${select} GROUP BY ${key} ORDER BY styles DESC LIMIT ${FACET_SIZE} ${OPTIONS}`,
    ),
    `${select} GROUP BY style WITHIN GROUP ${order} ${page}`,
  ];
}

const indexPathOf = ({ dataFolder, size }: Bench): string =>
  join(dataFolder, 'sphinx', `shop_${size}`);
const rowsPathOf = ({ folder }: Bench): string => join(folder, 'sphinx.tsv');

/** Gives the path of the file. Only the index is kept; all else is in the temporary folder. */
async function configure(bench: Bench, port: number): Promise<string> {
  const path = join(bench.folder, 'sphinx.conf');
  const text = `
    source shop {
      type = tsvpipe
      tsvpipe_command = cat '${rowsPathOf(bench)}'
      tsvpipe_field_string = name
      tsvpipe_field = description
      ${ATTRIBUTES.map((name) => `tsvpipe_attr_uint = ${name}`).join('\n')}
    }
    index shop {
      source = shop
      path = ${indexPathOf(bench)}
      min_prefix_len = 2
    }
    indexer {
      mem_limit = 1024M
    }
    searchd {
      listen = 127.0.0.1:${port}:mysql41
      pid_file = ${join(bench.folder, 'searchd.pid')}
      log = ${join(bench.folder, 'searchd.log')}
      binlog_path =
      workers = threads
      watchdog = 0
      client_timeout = 3600
    }\n`;
  await writeFile(path, text);
  return path;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Sphinx 2.2 over the shop's catalog, on loopback. */
export class Sphinx {
  private constructor(
    private readonly searchd: Child,
    private readonly pool: Pool,
  ) {}

  static isInstalled(): boolean {
    return isInstalled('indexer') && isInstalled('searchd');
  }

  static hasIndex(bench: Bench): boolean {
    return existsSync(`${indexPathOf(bench)}.sph`);
  }

  /** Gives the indexer's time in milliseconds. It reads a file that has been written before. */
  static async index(bench: Bench): Promise<number> {
    await mkdir(dirname(indexPathOf(bench)), { recursive: true });
    // The header is written last, so an index that is cut short does not count as one.
    await rm(`${indexPathOf(bench)}.sph`, { force: true });
    await writeRows(rowsPathOf(bench), documents(bench.size), (row) => `${row.join('\t')}\n`);
    const config = await configure(bench, 0);
    const [time] = await timed(() => outputOf('indexer', ['--config', config, '--quiet', 'shop']));
    return time;
  }

  static async start(bench: Bench): Promise<Sphinx> {
    const port = await freePort();
    const searchd = launch('searchd', ['--config', await configure(bench, port), '--nodetach']);
    let output = '';
    searchd.stdout.on('data', (text: Buffer) => {
      output += text.toString();
    });
    const pool = createPool({ host: '127.0.0.1', port, multipleStatements: true });
    const sphinx = new Sphinx(searchd, pool);
    try {
      await until('searchd answers', () => {
        if (hasEnded(searchd)) throw new Error(`searchd did not start:\n${output}`);
        return pool.query('SHOW TABLES').then(Boolean, () => false);
      });
    } catch (error) {
      await sphinx.stop();
      throw error;
    }
    return sphinx;
  }

  async search(question: Question): Promise<Answer> {
    const batch = [...statementsOf(question), 'SHOW META'].join('; ');
    const [results] = await this.pool.query<RowDataPacket[][]>(batch);
    const total = results.at(-1)?.find((row) => row.Variable_name === 'total_found');
    return { total: Number(total?.Value) };
  }

  async stop(): Promise<void> {
    await this.pool.end().finally(() => stop(this.searchd));
  }
}
