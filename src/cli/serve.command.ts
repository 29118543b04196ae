import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createLogger } from '../http/logging.js';
import { isLoopback } from '../http/loopback.js';
import { messageOf } from '../problem.js';
import { loadSample } from '../sample/load-sample.js';
import { createServer, stopServer } from '../server.js';
import { readSettings } from '../settings.js';
import { withDatabase } from './runtime.js';

export async function serve({ demo }: { demo?: boolean }): Promise<void> {
  const given = readSettings(process.env);
  const { host, port } = given;
  if (!isLoopback(host) && given.apiKeys.length === 0) {
    throw new Error(
      `HOST must be a loopback address, not "${host}", unless API_KEYS is set: ` +
        'anyone could change the catalog.',
    );
  }
  const logger = createLogger(given.logLevel);
  // What a person who starts the server needs to see, whatever the level.
  const announcer = logger.child({}, { level: 'info' });

  await withDatabase(async ({ settings, stopped }) => {
    const app = await createServer(settings, logger);
    try {
      if (demo)
        announcer.info(
          (await loadSample(app))
            ? 'Loaded the sample catalog.'
            : 'The catalog is not empty, so the sample was left out.',
        );
      await app.listen(port, host).catch((error: unknown) => {
        throw new Error(
          `Cannot listen on HOST ${host}, PORT ${port} (${messageOf(error)}). Set another PORT.`,
        );
      });
      const address = app.getHttpServer().address() as AddressInfo;
      const hostInUrl = host.includes(':') ? `[${host}]` : host;
      const origin = `http://${hostInUrl}:${address.port}`;
      announcer.info(
        `Shelfmark is listening on ${origin} (explorer; the API reference is at /docs)`,
      );
      if (!stopped.aborted) await once(stopped, 'abort');
    } finally {
      await stopServer(app);
    }
  }, given);
  process.exitCode = 0;
}
