import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

const folder = process.env.CONFORMANCE_DATA;
if (!folder)
  throw new Error(
    'Set CONFORMANCE_DATA to the folder of public data that docs/development.md describes.',
  );

export const dataPath = (name: string) => resolve(folder, name);
export const dataFile = (name: string) => readFileSync(dataPath(name));
export const dataJson = (name: string) => JSON.parse(dataFile(name).toString());
