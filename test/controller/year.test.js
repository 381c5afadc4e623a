import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decideCluster, snapshotOf, syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { faultsOf } from '../support/oracle.js';
import { hoursLater, range, rowsOf } from '../support/rings.js';
import { oracleFor } from '../support/ruled-clusters.js';
import { csvOf } from '../support/site.js';
import { aSlip, unusualIn } from '../support/slips.js';

const HOURS = 365 * 24;
/** The last weeks are quiet, so that the year must end settled. */
const LAST_EVENT = HOURS - 30 * 24;
const SEED = Number(process.env.SEED ?? 1);
const SLIPS = 300 * Number(process.env.FUZZ ?? 1);

const CLUSTER = `inventory: disks.csv
defaults:
  minPartHours: 12
  budget: { maxMoves: 20, roundHours: 6 }
rings:
  account: { partPower: 4, port: 6202, select: { class: ssd } }
  object:
    partPower: 7
    port: 6200
    erasureCode: 3+2
    select: { class: hdd }
    levels: [region, zone, rack, host]
    rules: [{ level: rack, max: 1 }]
strict: true
`;

/** Four zones of two racks of two hosts. Each host has three hard disks, and each rack an SSD. */
const DISKS = range(16).flatMap((place) =>
  ['sda', 'sdb', 'sdc', ...(place % 4 < 2 ? ['nvme0'] : [])].map((device) => ({
    zone: 1 + (place >> 2),
    rack: `a${place % 2}`,
    host: `10.0.${1 + (place >> 2)}.${1 + (place % 4)}`,
    device,
    weight: device === 'nvme0' ? '2TB' : '8TB',
    class: device === 'nvme0' ? 'ssd' : 'hdd',
    serial: `Z${place}${device}`,
    state: '',
  })),
);

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { numRuns, seed: SEED, unbiased: true });

/** Half of them have a death a few hours later, while the first is still under way. */
const EVENTS = sample(
  fc.record({
    hour: fc.nat(LAST_EVENT),
    kind: fc.constantFrom('grow', 'grow', 'drain', 'die', 'die', 'swap'),
    pick: fc.nat(),
    burst: fc.nat(9),
  }),
  36,
).flatMap((first) => [
  first,
  ...(first.burst < 5 ? [{ hour: first.hour + 3 + first.burst, kind: 'die', pick: first.pick >> 8 }] : []),
]);

function after(disks, { kind, pick, hour }, classes = ['hdd']) {
  const serving = disks.filter((disk) => !disk.state && classes.includes(disk.class));
  const chosen = serving[pick % serving.length];
  const host = `10.${1 + (hour >> 8)}.${hour & 255}.${pick % 10}`;
  const added = ['sda', 'sdb', 'sdc'].map((device) => ({
    ...chosen,
    host,
    device,
    serial: `N${hour}${device}`,
    weight: '12TB',
  }));
  const change = { die: { state: 'failed' }, drain: { state: 'draining' }, swap: { serial: `S${hour}` } }[kind];
  return kind === 'grow'
    ? [...disks, ...added]
    : disks.map((disk) => (disk === chosen ? { ...disk, ...change } : disk));
}

/** Half of them come while an event is under way. */
const SLIPS_BY_HOUR = sample(
  fc.record({ slip: aSlip, file: fc.constantFrom('cluster.yaml', 'disks.csv'), when: fc.nat(), pick: fc.nat() }),
  SLIPS,
).map(({ when, ...slip }, place) => ({
  ...slip,
  hour: place % 2 ? 1 + (when % HOURS) : EVENTS[when % EVENTS.length].hour + ((when >> 8) % 24),
}));

/** The decision on these files, or the error if they cannot be read at all. */
async function decide(texts, builders, options) {
  try {
    return decideCluster(
      await snapshotOf({ cluster: texts['cluster.yaml'], inventory: texts['disks.csv'], builders }),
      options,
    );
  } catch (error) {
    expect(error.code, error.stack).toBeDefined();
    return { error };
  }
}

/** The files with a disk dead and a slip in one of them. */
function withSlip(disks, { slip, file, pick, hour }) {
  const withDeath = after(disks, { kind: 'die', pick, hour }, ['hdd', 'ssd']);
  const texts = { 'cluster.yaml': CLUSTER, 'disks.csv': csvOf(withDeath) };
  texts[file] = slip.make(texts[file]);
  return { texts, dead: withDeath.find((disk) => !disks.includes(disk)) };
}

/** Decides on those files. Returns what became of the slip. */
async function trySlip(builders, disks, due) {
  const { slip, file, hour } = due;
  const { texts, dead } = withSlip(disks, due);
  const now = hoursLater(hour + 1);
  const { report, builders: next, error } = await decide(texts, builders, { now });

  const about = `${slip.kind} in ${file} in hour ${hour}:\n${texts[file]}\n${error?.message}`;
  const [hasHeader, hasRow] = csvOf([dead])
    .split('\n', 2)
    .map((line) => texts['disks.csv'].split('\n').includes(line));
  const namesIt = (line) => line.includes(`,${dead.serial},`) || line.includes(`,${dead.host},${dead.device},`);
  const isBeyondDoubt = hasRow && new Set(texts['disks.csv'].split('\n').filter(namesIt)).size === 1;
  // A slip in the header may hide the death, but then the run must be held.
  const isReported = isBeyondDoubt && (hasHeader || !report?.held);
  // No slip in another row may stop a repair.
  if (file === 'disks.csv' && isBeyondDoubt && hasHeader) expect(report?.rings, about).toHaveLength(2);
  for (const name of report ? Object.keys(builders) : []) {
    const fresh = next[name];
    expect(unusualIn(builders[name], fresh, texts['disks.csv'], report.held), about).toEqual([]);
    if (isReported)
      expect(
        fresh.devices.map(({ serial }) => serial),
        about,
      ).not.toContain(dead.serial);
  }
  if (file === 'disks.csv') {
    const beside = await decide({ ...texts, 'cluster.yaml': CLUSTER.replace('6200', '6020') }, next ?? builders, {
      now,
    });
    // No slip lifts the hold of another change.
    expect(beside.report?.held ?? true, about).toBe(true);
  }
  return error || report.rings.some(({ fault }) => fault) ? 'faulty' : report.held ? 'held' : 'everyday';
}

test('a year of hourly syncs keeps the budget and the rules, always settles, and publishes no slip', async () => {
  let disks = DISKS;
  const texts = { 'cluster.yaml': CLUSTER, 'disks.csv': csvOf(disks) };
  const { account, object } = (await decide(texts, {}, { create: true, now: hoursLater(0) })).builders;
  let builder = object;
  // Nothing happens to the account ring but the slips, so the hourly runs leave it out.
  const read = () =>
    snapshotOf({
      cluster: CLUSTER.replace(/ +account.*\n/, ''),
      inventory: csvOf(disks.filter((disk) => disk.class === 'hdd')),
      builders: { object: builder },
    });
  let snapshot = await read();
  const seen = { rounds: 0, forced: 0, settled: 0, faulty: 0, held: 0, everyday: 0 };
  let [lastRound, lastEvent, lastWork] = [-Infinity, 0, 0];

  const checkRound = (hour, old, { remainingMoves }) => {
    const before = rowsOf(old);
    const living = new Set(disks.filter(({ state }) => state !== 'failed').map(({ serial }) => serial));
    const isDead = (id) => !living.has(old.devices.find((known) => known.id === id).serial);
    const replaced = rowsOf(builder).flatMap((row, partition) =>
      before[partition].filter((id, index) => row[index] !== id),
    );
    const forced = replaced.filter(isDead).length;
    expect(builder.devices.filter(({ serial }) => !living.has(serial))).toEqual([]);
    expect(replaced.length).toBeLessThanOrEqual(Math.max(20, forced));
    seen.forced += forced;
    if (replaced.length > forced) {
      expect(hour - lastRound).toBeGreaterThanOrEqual(6);
      lastRound = hour;
      seen.rounds++;
    }
    if (remainingMoves === 0) {
      expect(faultsOf(oracleFor(builder), rowsOf(builder))).toEqual([]);
      seen.settled++;
    }
  };

  const syncAt = async (hour) => {
    const { report, builders } = decideCluster(snapshot, { now: hoursLater(hour) });
    const [[ring], old] = [report.rings, builder];
    builder = builders.object;
    if (builder !== old) snapshot = await read();
    assert.equal(report.held, false);
    const isAtRest = hour - Math.max(lastEvent, lastWork) > 24;
    if (isAtRest || hour - lastEvent > 7 * 24) assert.equal(ring.differs, false);
    if (ring.differs) lastWork = hour;
    if (ring.changed) checkRound(hour, old, ring);
  };

  for (let hour = 1; hour <= HOURS; hour++) {
    for (const event of EVENTS.filter((due) => due.hour === hour)) {
      disks = after(disks, event);
      snapshot = await read();
      lastEvent = hour;
    }
    await syncAt(hour);
    for (const slip of SLIPS_BY_HOUR.filter((due) => due.hour === hour))
      seen[await trySlip({ account, object: builder }, disks, slip)]++;
  }
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(20);
});

test('a sync that a slip makes fail leaves every file as it was', async ({ folderInMemory: folder }) => {
  folder.write('disks.csv', csvOf(DISKS));
  await syncCluster(folder.write('cluster.yaml', CLUSTER), { create: true, now: hoursLater(0) });
  let failures = 0;
  for (const due of SLIPS_BY_HOUR) {
    const { texts } = withSlip(DISKS, due);
    const copy = folder.copy(['account.builder', 'account.ring', 'object.builder', 'object.ring']);
    for (const [name, text] of Object.entries(texts)) copy.write(name, text);
    const untouched = copy.snapshot();
    await syncCluster(copy.path('cluster.yaml'), { now: hoursLater(due.hour + 1) }).catch((error) => {
      const about = `${due.slip.kind} in ${due.file}:\n${texts[due.file]}\n${error.message}`;
      expect(error.code, about).toBeDefined();
      expect(copy.snapshot(), about).toEqual(untouched);
      failures++;
    });
  }
  expect(failures).toBeGreaterThan(20);
});

test('the judge finds what goes out without strict', async ({ folder }) => {
  const sync = async (cluster, disks) => {
    folder.write('disks.csv', csvOf(disks));
    await syncCluster(folder.write('cluster.yaml', cluster.replace('true', 'false')), {
      create: true,
      confirmed: true,
    });
    return folder.builder('account.builder');
  };
  const before = await sync(CLUSTER, DISKS);
  const slipped = DISKS.toSpliced(3, 1).with(6, { ...DISKS[7], weight: '20TB' });
  expect(unusualIn(before, await sync(CLUSTER.replace('6202', '6220'), slipped), csvOf(slipped), false)).toEqual(
    expect.arrayContaining(['10.0.1.1/nvme0 leaves or returns', 'weight of 10.0.1.2/nvme0', 'port of 10.0.2.1/nvme0']),
  );
});
