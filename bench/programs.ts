import { spawn, spawnSync, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

export type Child = ChildProcessByStdio<null, Readable, null>;

const running = new Set<Child>();
process.once('exit', () => running.forEach((child) => child.kill()));

export const isInstalled = (program: string): boolean => !spawnSync(program, ['--help']).error;

/** Starts a program that ends with this process at the latest. */
export function launch(program: string, args: string[], env: Record<string, string> = {}): Child {
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  running.add(child);
  child.once('exit', () => running.delete(child));
  return child;
}

export const hasEnded = (child: Child): boolean =>
  child.exitCode !== null || child.signalCode !== null;

export async function stop(child: Child): Promise<void> {
  if (hasEnded(child)) return;
  child.kill();
  await once(child, 'exit');
}

export const stopAll = (): Promise<unknown> => Promise.all([...running].map(stop));

/** Runs a program to its end, and gives what it printed. */
export async function outputOf(...command: Parameters<typeof launch>): Promise<string> {
  const child = launch(...command);
  const [output] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  if (child.exitCode !== 0) throw new Error(`${command[0]} failed:\n${output}`);
  return output;
}
