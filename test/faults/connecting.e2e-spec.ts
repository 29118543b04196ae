import { execFileSync } from 'node:child_process';
import { appendFileSync, chownSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { Client } from '../support/client.js';
import { connectTo, queryOnce } from '../support/database.js';
import { blocksOf } from '../support/markdown.js';
import { startPgBouncer } from '../support/pgbouncer.js';
import { runCli, scratchFolder, startServer, until } from '../support/processes.js';
import { account, PROGRAMS, SystemPostgres } from '../support/system-postgres.js';

let postgres: SystemPostgres;
beforeAll(async () => (postgres = await SystemPostgres.create()));
afterAll(() => postgres.remove());

const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function serve(url: string) {
  const server = await startServer({ DATABASE_URL: url, COLUMN_CACHE_MB: '0' });
  cleanUps.push(() => server.stop());
  return new Client().connect(server.origin);
}

const migrate = (url: string, env = {}) => runCli(['migrate'], { DATABASE_URL: url, ...env });

function createDatabase(name: string) {
  postgres.psql(`CREATE DATABASE ${name} OWNER shop`);
  return postgres.url.replace(/shop$/, name);
}

/** Goes through Prisma Client, plain statements, temporary tables and cursors. */
async function expectWorking(api: Client, sku: string) {
  await api.ok('PUT', '/categories/mugs', {});
  const { createdAt } = await api.ok('POST', '/products', { sku, name: 'Mug', category: 'mugs' });
  expect(Math.abs(Date.parse(createdAt) - Date.now())).toBeLessThan(600_000);
  expect((await api.product(sku)).createdAt).toBe(createdAt);
  expect(await api.import([{ sku, name: 'Cup' }])).toMatchObject({ updated: 1 });
  expect(await api.skus({ where: { sku } })).toEqual([sku]);
  expect(JSON.parse(String(await api.export({ where: { sku } })))).toMatchObject({
    name: 'Cup',
    createdAt,
  });
  expect((await api.ok('GET', '/changes')).items.map((change) => change.sku)).toContain(sku);
}

describe('a role that has a schema of its own name', () => {
  const schemasIn = async (url: string) =>
    (await queryOnce(url, `SELECT schemaname FROM pg_tables WHERE tablename = 'Product'`)).map(
      (row) => row.schemaname,
    );

  async function expectWritableByOthers(database: string) {
    const superuserUrl = postgres.superuserUrl.replace(/postgres$/, database);
    const rows = await queryOnce(
      superuserUrl,
      `UPDATE shop."Product" SET name = 'Bowl' RETURNING version`,
    );
    expect(rows).toEqual([{ version: 3 }]);
  }

  it('keeps the catalog there', async () => {
    const url = createDatabase('own');
    await queryOnce(url, 'CREATE SCHEMA shop');
    await expectWorking(await serve(url), 'A');
    expect(await schemasIn(url)).toEqual(['shop']);
    await expectWritableByOthers('own');
  });

  it('goes on with what the first release has migrated there', async () => {
    const url = createDatabase('released');
    await queryOnce(url, 'CREATE SCHEMA shop');
    await queryOnce(
      url,
      `CREATE TABLE _prisma_migrations (id text, checksum text, migration_name text,
        finished_at timestamptz DEFAULT now(), rolled_back_at timestamptz, applied_steps_count int)`,
    );
    for (const name of readdirSync('prisma/migrations').sort().slice(0, 4)) {
      await queryOnce(url, readFileSync(`prisma/migrations/${name}/migration.sql`, 'utf8'));
      await queryOnce(url, 'INSERT INTO _prisma_migrations (migration_name) VALUES ($1)', [name]);
    }
    await expectWorking(await serve(url), 'A');
    await expectWritableByOthers('released');
  });

  it('stays in public if the catalog was there first', async () => {
    const url = createDatabase('later');
    await migrate(url);
    await queryOnce(url, 'CREATE SCHEMA shop');
    await expectWorking(await serve(url), 'A');
    expect(await schemasIn(url)).toEqual(['public']);
  });
});

describe('PgBouncer', () => {
  async function bouncer(...settings: string[]) {
    const started = await startPgBouncer(postgres, settings);
    cleanUps.push(started.stop);
    return started.url;
  }

  it.each(['', 'options'])(
    'works in session mode, with ignore_startup_parameters=%s',
    async (ignored) => {
      const url = await bouncer('pool_mode = session', `ignore_startup_parameters = ${ignored}`);
      await expectWorking(await serve(`${url}?schema=pooled`), `A${ignored}`);
      expect(
        await queryOnce(postgres.url, `SELECT FROM pooled."Product" WHERE sku = 'A${ignored}'`),
      ).toHaveLength(1);
    },
  );

  it('passes on that a client has left', async () => {
    const api = await serve(await bouncer('pool_mode = session'));
    const waiting = () => Number(postgres.psql(`SELECT count(*) FROM pg_locks WHERE NOT granted`));
    const holder = await connectTo(postgres.url);
    cleanUps.push(() => holder.end());
    await holder.query('BEGIN; LOCK "Product"');
    const download = request(`${api.origin}/exports`, { method: 'POST' }).on(
      'error',
      () => undefined,
    );
    download.end();
    await until(waiting);
    download.destroy();
    await until(() => waiting() === 0);
  });

  it.each([
    ['transaction', 0],
    ['transaction', 1],
    ['statement', 0],
  ])('is refused in %s mode (round robin: %s), and left as it was', async (mode, roundRobin) => {
    const url = await bouncer(`pool_mode = ${mode}`, `server_round_robin = ${roundRobin}`);
    await Promise.all([1, 2].map(() => queryOnce(url, 'SELECT pg_sleep(0.1)')));
    expect(await migrate(url)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /DATABASE_URL leads to a pooler in transaction.*pool_mode = session/,
      ),
    });
    expect(await queryOnce(url, 'SHOW jit')).toEqual([{ jit: 'on' }]);
  });

  it('is refused in transaction mode before a replica too', async () => {
    const env = {
      DATABASE_URL: postgres.url,
      DATABASE_REPLICA_URL: await bouncer('pool_mode = transaction'),
    };
    expect((await runCli(['search'], env)).stderr).toContain(
      'DATABASE_REPLICA_URL leads to a pooler',
    );
  });
});

it('a Unix socket may be named in each of the usual ways', async () => {
  const { socketFolder: folder, port } = postgres;
  const urls = [
    `postgresql://shop@/shop?host=${folder}&port=${port}`,
    `postgresql://shop:secret@:${port}/shop?host=${folder}`,
    `postgresql://shop@localhost:${port}/shop?host=${folder}&sslmode=require`,
    `postgresql:///shop?host=${folder}&port=${port}&user=shop`,
    `postgresql://shop@${encodeURIComponent(folder)}:${port}/shop`,
  ];
  for (const url of urls)
    expect([url, await migrate(url)]).toMatchObject([url, { code: 0, stderr: '' }]);
  await expectWorking(await serve(`${urls[0]}&schema=socket`), 'A');
});

it("the backup commands in the docs restore a catalog that has a schema's name in its URL", async () => {
  const source = createDatabase('source');
  const target = createDatabase('target');
  await expectWorking(await serve(`${source}?schema=catalog`), 'A');
  const cwd = scratchFolder();
  for (const [title, url] of [
    ['backup.sh', source],
    ['restore.sh', target],
  ]) {
    const { text } = blocksOf('docs/operations.md').find((block) => block.title === title);
    execFileSync('bash', ['--norc', '-ec', text], {
      cwd,
      env: { PATH: `${PROGRAMS}:${process.env.PATH}`, PG_URL: url },
    });
  }
  const restored = await serve(`${target}?schema=catalog`);
  expect(await restored.skus()).toEqual(['A']);
  await expectWorking(restored, 'B');
});

describe('a server without TLS', () => {
  it.each([
    ['sslmode=prefer', 0, /is not encrypted/],
    ['sslmode=disable', 0, /^$/],
    ['sslmode=require', 1, /does not support SSL/],
    ['user=nobody', 1, /role "nobody" does not exist\. Check/],
  ])('with %s', async (query, code, stderr) => {
    expect(await migrate(`${postgres.url}?${query}`)).toMatchObject({
      code,
      stderr: expect.stringMatching(stderr),
    });
  });
});

describe('a server that demands TLS, with a self-signed certificate for localhost', () => {
  const fileOf = (name: string) => join(postgres.folder, name);
  const urlWith = (query: string, host = '127.0.0.1') =>
    `${postgres.url.replace('127.0.0.1', host)}?${query.replace(/\w+\.(crt|key|p12)/g, (name) => fileOf(name))}`;

  beforeAll(() => {
    for (const name of ['server', 'other']) {
      const files = ['-keyout', fileOf(`${name}.key`), '-out', fileOf(`${name}.crt`)];
      const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes'];
      execFileSync('openssl', ['req', '-x509', '-subj', '/CN=localhost', ...key, ...files], {
        stdio: 'ignore',
      });
    }
    if (account) chownSync(fileOf('server.key'), account.uid, account.gid);
    postgres.psql('ALTER SYSTEM SET ssl = on');
    // The other certificate doubles as a client's, for the role of its name.
    postgres.psql(
      'CREATE ROLE localhost LOGIN IN ROLE shop',
      `ALTER SYSTEM SET ssl_ca_file = 'other.crt'`,
    );
    const identity = [
      '-in',
      fileOf('other.crt'),
      '-inkey',
      fileOf('other.key'),
      '-out',
      fileOf('other.p12'),
    ];
    execFileSync('openssl', ['pkcs12', '-export', '-passout', 'pass:secret', ...identity]);
    const rules = [
      'hostssl all localhost 127.0.0.1/32 cert',
      'hostssl all shop 127.0.0.1/32 trust',
    ];
    writeFileSync(fileOf('pg_hba.conf'), `${rules.join('\n')}\n`);
    postgres.stop();
    postgres.start();
  });

  it.each([
    ['', 0, /^$/],
    ['sslmode=require', 0, /does not verify the server's certificate.*sslmode=verify-full/],
    ['sslmode=prefer', 0, /does not verify the server's certificate/],
    ['sslmode=require&sslaccept=accept_invalid_certs', 0, /^$/],
    ['sslmode=require&uselibpqcompat=true', 0, /^$/],
    ['sslmode=no-verify', 0, /^$/],
    ['sslmode=verify-ca&sslrootcert=server.crt', 0, /does not check the host name/],
    ['sslmode=require&sslaccept=strict', 1, /self-signed/],
    ['sslmode=require&sslrootcert=other.crt', 1, /self-signed/],
    ['sslmode=verify-full', 1, /self-signed/],
    ['sslmode=verify-full&sslaccept=accept_invalid_certs', 1, /self-signed/],
    ['sslmode=verify-full&sslrootcert=server.crt', 1, /does not match/],
    ['user=localhost&sslmode=require&sslcert=other.crt&sslkey=other.key', 0, /does not verify/],
    ['user=localhost&sslidentity=other.p12&sslpassword=secret', 0, /does not verify/],
    ['user=localhost&sslmode=require', 1, /valid client certificate/],
    ['user=postgres', 1, /no pg_hba.conf entry.*no encryption; no pg_hba.conf entry.*SSL/],
    ['ssl=true', 1, /self-signed/],
    ['sslmode=disable', 1, /no encryption/],
    ['sslaccept=maybe', 1, /sslaccept must be/],
    ['sslrootcert=missing.crt', 1, /sslrootcert cannot be read/],
  ])('with "%s"', async (query, code, stderr) => {
    expect(await migrate(urlWith(query))).toMatchObject({
      code,
      stderr: expect.stringMatching(stderr),
    });
  });

  it.each(['sslmode=verify-full&sslrootcert=server.crt', 'sslaccept=strict&sslcert=server.crt'])(
    'is verified with "%s"',
    async (query) => {
      expect(await migrate(urlWith(query, 'localhost'))).toMatchObject({ code: 0, stderr: '' });
    },
  );

  it('serves through every pool', async () => {
    await expectWorking(await serve(urlWith('sslmode=require&schema=encrypted')), 'A');
  });

  it('is not given up for another certificate once it has been verified', async () => {
    const env = {
      DATABASE_URL: urlWith('sslmode=require', 'localhost'),
      NODE_EXTRA_CA_CERTS: fileOf('server.crt'),
    };
    const server = await startServer(env);
    cleanUps.push(() => server.stop());
    const api = await new Client().connect(server.origin);
    expect([(await api.get('/products')).status, server.output.stderr]).toEqual([200, '']);

    if (account) chownSync(fileOf('other.key'), account.uid, account.gid);
    appendFileSync(
      fileOf('postgresql.conf'),
      "ssl_cert_file = 'other.crt'\nssl_key_file = 'other.key'\n",
    );
    postgres.stop();
    postgres.start();
    for (const path of ['/products', '/products', '/categories'])
      expect((await api.get(path)).status).toBe(503);
    await server.waitFor(/not available: .*self-signed/);
  });
});
