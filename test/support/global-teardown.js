import { rmSync } from 'node:fs';

export default async function tearDown() {
  const { embedded, admin } = globalThis.testCluster;
  await admin.query(`DROP DATABASE ${process.env.TEST_TEMPLATE}`);
  await admin.query(`DROP DATABASE ${process.env.TEST_TEMPLATE}_demo`);
  await admin.end();
  await embedded?.close();
  rmSync(process.env.TEST_FOLDER, { recursive: true, force: true });
}
