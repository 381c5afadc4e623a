// Older releases of Swift wrote no version into a ring, so nothing says whether it or a builder is the newer.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { readRing } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { builderPickle, ringV1, sample } from '../support/swift-files.js';

const source = sample();
const unversioned = (contents) => ringV1(contents, { header: { version: undefined } });
const SAME = unversioned(source);
const OTHER = unversioned({
  ...source,
  devs: source.devs.map((dev) => (dev?.id === 0 ? { ...dev, ip: '10.9.9.9' } : dev)),
});

const copiesIn = (folder) =>
  readdirSync(folder.path('object.history'))
    .filter((name) => name.startsWith('swift-'))
    .map((name) => readFileSync(folder.path('object.history', name)));

function importBeside(folder, ring, flags = '') {
  folder.write('old', builderPickle(source));
  if (ring) folder.write('object.ring.gz', ring);
  folder.run(`import-swift old object.builder${flags}`);
  folder.write('cluster.yaml', folder.run('describe object.builder').stdout);
}

test('an import beside a differing ring is held, and with consent that ring is replaced and kept', ({ folder }) => {
  folder.write('old', builderPickle(source));
  folder.write('object.ring.gz', OTHER);
  expect(folder.refuses('import-swift old object.builder')).toMatch(/has no version.*1 device changed.*--yes/);
  folder.run('diff object.ring.gz old');
  importBeside(folder, OTHER, ' --yes');
  expect(folder.read('object.ring.gz')).toEqual(OTHER);
  folder.run('object.builder write_ring');
  expect(readRing(folder.path('object.ring.gz')).devices[0].host).toBe(source.devs[0].ip);
  expect(copiesIn(folder)).toEqual([OTHER]);
});

test('no command replaces a differing ring that turns up after the import', ({ folder }) => {
  importBeside(folder);
  folder.write('object.ring.gz', OTHER);
  for (const command of ['sync cluster.yaml --yes', 'rebalance object.builder', 'object.builder write_ring']) {
    folder.run(command, { expected: [2] });
    expect(folder.read('object.ring.gz')).toEqual(OTHER);
  }
});

test.for([
  [SAME, 0],
  [OTHER, 2],
])('a ring under `published` is known by its contents %#', ([ring, exitCode], { folder }) => {
  importBeside(folder);
  folder.run('rebalance object.builder');
  mkdirSync(folder.path('live'));
  folder.write('live/object.ring.gz', ring);
  folder.write('cluster.yaml', `${folder.run('describe object.builder').stdout}published: live\n`);
  const { stdout, stderr } = folder.run('sync cluster.yaml', { expected: [exitCode] });
  expect(/has diverged/.test(stdout + stderr)).toBe(ring === OTHER);
});

test("Swift's own ring is kept when it is first replaced, and none of ours is", ({ folder }) => {
  importBeside(folder, SAME);
  for (const host of ['10.8.8.1', '10.8.8.2']) {
    folder.run(`set-info object.builder d0 --host ${host}`);
    folder.run('rebalance object.builder');
  }
  expect(copiesIn(folder)).toEqual([SAME]);
});
