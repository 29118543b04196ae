// Bundles the explorer's page with its libraries. `npm run lint` checks its types.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const SOURCE = 'src/explorer/page';
const TARGET = 'dist/explorer/page';
const LIBRARIES = ['preact', 'dompurify', 'cytoscape'];

await build({
  entryPoints: {
    main: `${SOURCE}/main.tsx`,
    // The page loads this one only when it draws a graph.
    cytoscape: `${SOURCE}/look/draw-graph.ts`,
    style: `${SOURCE}/styles/index.css`,
  },
  outdir: TARGET,
  bundle: true,
  splitting: true,
  minify: true,
  format: 'esm',
  target: ['chrome120', 'firefox120', 'safari17'],
  logLevel: 'warning',
});

for (const name of ['index.html', 'icon.svg'])
  copyFileSync(`${SOURCE}/${name}`, `${TARGET}/${name}`);

// The bundle is a copy of the libraries, and their licences must go with it.
const licenceOf = (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`;
writeFileSync(`${TARGET}/licences.txt`, LIBRARIES.map(licenceOf).join('\n\n'));
