import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { migrate } from '../database/migrate.js';
import { withDatabase } from './runtime.js';

export const printUrl = (): Promise<void> =>
  withDatabase(({ settings }) => console.log(settings.databaseUrl));

export const applyMigrations = (): Promise<void> =>
  withDatabase(async ({ settings }) => {
    const { applied } = await migrate(settings.databaseUrl);
    console.log(
      applied.length > 0
        ? applied.map((name) => `Applied ${name}`).join('\n')
        : 'The database is up to date.',
    );
  });

export const studio = (flags: { port?: string; browser?: string }): Promise<void> =>
  withDatabase(async ({ settings, stopped }) => {
    await migrate(settings.databaseUrl);
    const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
    const config = fileURLToPath(new URL('../../prisma.config.ts', import.meta.url));
    const options = Object.entries({ config, ...flags }).flatMap(([name, value]) => [
      `--${name}`,
      value,
    ]);
    // The URL is passed in the environment, since any user can read a command line.
    const child = spawn(process.execPath, [prisma, 'studio', ...options], {
      env: { ...process.env, DATABASE_URL: settings.databaseUrl, CHECKPOINT_DISABLE: '1' },
      stdio: 'inherit',
    });
    stopped.addEventListener('abort', () => child.kill());
    const [exitCode] = (await once(child, 'exit')) as [number | null];
    process.exitCode = stopped.aborted ? 0 : (exitCode ?? 1);
  });
