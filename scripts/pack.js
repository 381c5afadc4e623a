// Writes the two packages to tarballs/, or to the folder given.
import { resolve } from 'node:path';
import { inRoot, pnpm } from './workspace.js';

const folder = resolve(process.argv[2] ?? inRoot('tarballs'));
pnpm(['--filter', './packages/*', 'pack', '--pack-destination', folder]);
