// Writes the two packages to tarballs/, or to the folder given.
import { resolve } from 'node:path';
import { inRoot, pnpm } from './workspace.js';

const folder = resolve(process.argv[2] ?? inRoot('tarballs'));
for (const name of ['ring-reader', 'ring-builder']) {
  pnpm(['pack', '--pack-destination', folder], inRoot('packages', name));
}
