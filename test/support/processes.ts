import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const MAIN = resolve('dist/main.js');
const RUN_BUNDLE = resolve('test/support/run-bundle.cjs');

export const scratchFolder = () => mkdtempSync(join(process.env.TEST_FOLDER!, 'scratch-'));

export function scratchFile(name: string, content: string | Uint8Array) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Node, in a folder of its own and with none of the developer's settings. */
export function spawnNode(args: string[], env: Record<string, string>, cwd = scratchFolder()) {
  const { PATH, HOME, TMPDIR, SystemRoot } = process.env;
  const child = spawn(process.execPath, args, {
    cwd,
    env: { PATH, HOME, TMPDIR, SystemRoot, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended);

  async function waitFor(pattern: RegExp) {
    await until(() => pattern.test(output.stdout) || child.exitCode !== null, 60_000);
    const found = pattern.exec(output.stdout);
    if (!found) throw new Error(`${args.join(' ')} ended early: ${(await ended).stderr}`);
    return found;
  }
  return { child, output, ended, stop, waitFor };
}

/**
 * Runs `shelfmark`, as a rule from the bundle, which starts sooner (see bundle.js). The embedded
 * database loads a module that cannot be bundled, and a test with NODE_OPTIONS caps the heap or
 * changes a module, so those run dist as it is shipped.
 */
export function spawnCli(args: string[], env: Record<string, string>, cwd?: string) {
  const canUseBundle = env.DATABASE_URL && !env.NODE_OPTIONS && !process.env.TEST_UNBUNDLED;
  const program = canUseBundle ? [RUN_BUNDLE, process.env.TEST_BUNDLE!] : [MAIN];
  return spawnNode([...program, ...args], env, cwd);
}

export function runCli(
  args: string[],
  env: Record<string, string>,
  { cwd = undefined as string | undefined, input = '' } = {},
) {
  const cli = spawnCli(args, env, cwd);
  cli.child.stdin.end(input);
  return cli.ended;
}

export async function startServer(env: Record<string, string>, args: string[] = []) {
  const server = spawnCli(['serve', ...args], { PORT: '0', ...env });
  const [, origin] = await server.waitFor(/listening on (http:\/\/[\w.:]+)/);
  return { ...server, origin };
}

export async function runPrisma(url: string, ...args: string[]) {
  const env = { ...process.env, DATABASE_URL: url, CHECKPOINT_DISABLE: '1' };
  return (
    await promisify(execFile)(process.execPath, ['node_modules/prisma/build/index.js', ...args], {
      env,
    })
  ).stdout;
}

export async function until(holds: () => unknown, timeoutMs = 20_000) {
  const deadline = Date.now() + timeoutMs;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`Still not true after ${timeoutMs} ms: ${holds}`);
    await sleep(20);
  }
}
