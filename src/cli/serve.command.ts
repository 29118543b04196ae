import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { isLoopback } from '../http/loopback.js';
import { messageOf } from '../problem.js';
import { loadSample } from '../sample/load-sample.js';
import { createServer } from '../server.js';
import { readSettings } from '../settings.js';
import { withDatabase } from './runtime.js';

export async function serve({ demo }: { demo?: boolean }): Promise<void> {
  const given = readSettings(process.env);
  const { host, port } = given;
  if (!isLoopback(host)) throw new Error(`HOST must be a loopback address, not "${host}": the API asks for no key.`);

  await withDatabase(async ({ settings, stopped }) => {
    const app = await createServer(settings);
    try {
      if (demo)
        console.log(
          (await loadSample(app))
            ? 'Loaded the sample catalog.'
            : 'The catalog is not empty, so the sample was left out.',
        );
      await app.listen(port, host).catch((error: unknown) => {
        throw new Error(`Cannot listen on HOST ${host}, PORT ${port} (${messageOf(error)}). Set another PORT.`);
      });
      const origin = `http://${host.includes(':') ? `[${host}]` : host}:${(app.getHttpServer().address() as AddressInfo).port}`;
      console.log(`Shelfmark is listening on ${origin} (API reference: ${origin}/docs)`);
      if (!stopped.aborted) await once(stopped, 'abort');
    } finally {
      await app.close();
    }
  }, given);
  process.exitCode = 0;
}
