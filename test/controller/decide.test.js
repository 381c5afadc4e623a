import { rmSync } from 'node:fs';
import { load } from 'js-yaml';
import { decideCluster, encodeBuilder, knownBuilders, readCluster, snapshotOf, statusOfCluster } from 'ring-builder';
import { expect, vi } from 'vitest';
import { hoursLater } from '../support/rings.js';
import { csvOf, idsIn, server, test } from '../support/site.js';

const NAMES = ['account', 'object', 'archive'];
const now = hoursLater(4);

/** A death that is repaired beside a held port, and a new host that waits. */
function edit(site) {
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.replace('6202', '6203');
  site.add(server(2, 4));
  return site.write();
}

/** What does not depend on where the files are, or on whether they were written. */
const essenceOf = ({ inputs, rings, ...report }) =>
  JSON.parse(JSON.stringify({ ...report, rings: rings.map(({ builder, written, ...ring }) => ring) }));

test('a decision is what sync then does, and reading and deciding write nothing', async ({ site, folder }) => {
  const path = edit(site);
  const before = folder.snapshot();
  const { builders, report } = decideCluster(await readCluster(path), { now });
  expect(folder.snapshot()).toEqual(before);

  const synced = await site.sync();
  expect(synced).toMatchObject({ held: true, finished: false });
  expect(essenceOf(report)).toEqual(essenceOf(synced));
  for (const name of NAMES) expect(Buffer.from(encodeBuilder(builders[name]))).toEqual(folder.read(`${name}.builder`));
});

test('a snapshot is plain data, and a decision needs neither files nor the clock, and changes nothing', async ({
  site,
  folder,
}) => {
  site.replace('rings:', 'usage: gone.csv\nreports: gone\nrings:\n  more: { partPower: 4 }');
  const snapshot = await readCluster(edit(site));
  expect([snapshot.usage.status, snapshot.reports.status]).toEqual(['lost', 'lost']);
  const copy = structuredClone(snapshot);
  const options = [{ now }, { now, dryRun: true }, { now, create: true, confirmed: true }];
  const first = options.map((given) => decideCluster(snapshot, given));
  await folder.remove();

  vi.useFakeTimers({ now: hoursLater(9000), toFake: ['Date'] });
  try {
    expect(options.map((given) => decideCluster(copy, given))).toEqual(first);
  } finally {
    vi.useRealTimers();
  }
  expect(structuredClone(snapshot)).toEqual(copy);
  for (const answer of [decideCluster, statusOfCluster, knownBuilders])
    expect(() => answer(snapshot, {})).toThrow('Give the time');
});

test('values give the holds, ids and builders that files do', async ({ site, folder }) => {
  const path = edit(site);
  const builders = Object.fromEntries(NAMES.map((name) => [name, folder.builder(`${name}.builder`)]));
  const decideOn = async (values) => decideCluster(await snapshotOf({ builders, ...values }), { now });
  const fromFiles = decideCluster(await readCluster(path), { now });
  const fromText = await decideOn({ cluster: site.text, inventory: csvOf(site.disks) });
  expect(essenceOf(fromText.report)).toEqual(essenceOf(fromFiles.report));
  expect(fromText.builders).toEqual(fromFiles.builders);

  const { inventory, ...keys } = load(site.text);
  const fromRows = await decideOn({ cluster: keys, inventory: site.disks });
  expect(idsIn(fromRows.report)).toEqual(idsIn(fromFiles.report));
  const accept = idsIn(fromFiles.report);
  expect((await decideOn({ cluster: { ...keys, accept }, inventory: site.disks })).report.held).toBe(false);
});

test('with nothing to store, a decision gives back the builders that it was given', async ({ site }) => {
  const snapshot = await readCluster(site.write());
  const { builders } = decideCluster(snapshot, { now });
  for (const { name, builder } of snapshot.rings) expect(builders[name]).toBe(builder.value);
});

test('an inventory or a builder that is lost is in the snapshot, with the reason', async ({ site, folder }) => {
  const path = site.write();
  folder.write('object.builder', 'no builder');
  const { builder } = (await readCluster(path)).rings[1];
  expect(builder).toMatchObject({ status: 'lost', reason: { message: expect.stringContaining('object.builder') } });

  rmSync(folder.path('disks.csv'));
  const snapshot = await readCluster(path);
  expect(snapshot.cluster.fault.message).toMatch(/Cannot read .*disks.csv/);
  expect(decideCluster(snapshot, { now }).report).toMatchObject({
    held: true,
    rings: NAMES.map(() => ({ changed: false })),
  });
  expect(() => knownBuilders(snapshot, { now })).toThrow(/disks.csv/);
});
