import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 8;

/** Lets other requests run between the steps of a long computation. */
export class Pacer {
  private sliceStart = performance.now();

  get isDue(): boolean {
    return performance.now() - this.sliceStart > SLICE_MS;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.sliceStart = performance.now();
  }
}
