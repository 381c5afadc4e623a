// A year of a strict cluster whose partitions grow unevenly, with deaths, drains, outages and stalled replication.
// Its measurements lie now and then, and every step is also tried on spoilt evidence.
// The disks' bytes come from the tables and the true sizes, which the builder never sees.
import { knownBuilders, okToStop, readBuilder, readCluster } from 'ring-builder';
import { expect } from 'vitest';
import { overshootOf, partitionSizes, TB } from '../support/fill.js';
import { test } from '../support/harness.js';
import { LIES, trueRows, writeRows } from '../support/lies.js';
import { MeasuredSite, nameOf, server } from '../support/measured-site.js';
import { hoursLater, range, rowsOf, total } from '../support/rings.js';
import { codesIn } from '../support/site.js';

const SEED = Number(process.env.SEED ?? 1);
const HOURS_A_RUN = 96;
const RUNS = 92;
/** For the last runs, nothing grows or fails. */
const CALM_FROM = 76;
const MAX_FILL = 0.8;
const SIZE = 10 * TB;

/** After more than a week away, a return needs consent. */
async function bringBack(site, prefix) {
  site.set(prefix, { state: '' });
  const { objections } = await site.sync({ check: true });
  site.accepted = objections.filter(({ code }) => code === 'DELETED_DATA_MAY_RETURN').map(({ accept }) => accept);
}

/** By run. */
const EVENTS = {
  8: (site) => site.set('10.0.1.1/d0', { state: 'failed' }),
  14: (site) => site.set('10.0.2.1/', { state: 'down' }),
  15: (site) => site.set('10.0.3.2/d1', { state: 'draining' }),
  17: (site) => bringBack(site, '10.0.2.1/'),
  28: (site) => site.add(server(1, 4)),
  40: (site) => site.set('10.0.4.1/', { state: 'draining' }),
  52: (site) => site.set('10.0.1.2/', { state: 'down' }),
  53: (site) => site.set('10.0.2.3/d0', { state: 'failed' }),
  54: (site) => bringBack(site, '10.0.1.2/'),
  62: (site) => site.set('10.0.3.3/', { state: 'draining' }),
};
/** Replication stands still before these runs, and the cluster's health check pauses them. */
const STALLED = [1, 2, 29, 30, 31, 54, 55];

/** These runs really get a file that lies: those with a death, some in the middle of a drain, and a few others. */
const LIED_TO = [8, 16, 22, 34, 41, 46, 53, 63, 70];

const lieFor = (number) => Object.values(LIES)[(number + SEED) % Object.keys(LIES).length];

/** What the next run would do, by the usage file as it is. */
async function preview(site) {
  const { held, rings } = await site.sync({ check: true });
  site.hour -= 2;
  return { held, fill: rings[0].fill };
}

async function mayStop(site, host) {
  const now = hoursLater(site.hour + 2);
  const { builders } = knownBuilders(await readCluster(site.folder.path('cluster.yaml'), { now }), { now });
  return okToStop(builders, [host], { now }).ok;
}

/** Spoils the very figures that an answer rests on: those of the fullest disks, and the news of an unmounted one. */
async function expectNoBolderAnswers(site, rows, run, seen) {
  const { devices } = site.ring('object');
  const [lost, host] = [nameOf(devices[run % devices.length]), devices[(run + 7) % devices.length].host];
  const { held, fill } = await preview(site);
  // A new disk needs no figure, so that hardware can be added before anything measures it.
  const tooFull = fill.disks.filter(({ now, peak }) => now > 0 && peak > MAX_FILL).sort((a, b) => b.peak - a.peak);
  // A drain stays held whatever is lost. Other moves are judged by a disk's peers, so most of those must be left.
  const isDraining = site.disks.some((disk) => disk.state === 'draining' && site.has('object', nameOf(disk)));
  const spoilt = new Set(tooFull.slice(0, isDraining ? undefined : rows.length / 3).map(nameOf));
  for (const [name, lie] of held ? Object.entries(LIES) : []) {
    if (name === 'no rows' && !isDraining) continue;
    writeRows(site, lie(rows, spoilt));
    expect((await preview(site)).held, `run ${run}, ${name}`).toBe(true);
    seen.keptHolds++;
  }
  writeRows(site, LIES.unmounted(rows, new Set([lost])));
  if (await mayStop(site, host)) return;
  writeRows(site, lieFor(run)(rows, new Set([lost])));
  expect(await mayStop(site, host), `run ${run}`).toBe(false);
  seen.keptNoes++;
}

const placesOf = (ring) => {
  const names = new Map(ring.devices.map((device) => [device.id, nameOf(device)]));
  return rowsOf({ ring }).map((row) => row.map((id) => names.get(id)));
};

function bytesOn(rows, sizes) {
  const used = new Map();
  for (const [partition, row] of rows.entries()) {
    for (const name of row) used.set(name, (used.get(name) ?? 0) + sizes[partition]);
  }
  return used;
}

/** How often a disk's correction turns round. */
function turnsIn(factors) {
  const signs = factors.slice(1).flatMap((factor, run) => Math.sign(factor - factors[run]) || []);
  return signs.filter((sign, place) => place > 0 && sign !== signs[place - 1]).length;
}

test('no optional move overfills a disk in a year, and corrections come to rest', async ({ folder }) => {
  const site = await MeasuredSite.start(folder, {
    fill: 0.55,
    sigma: 0.7,
    disks: range(12).flatMap((place) => server(1 + Math.floor(place / 3), 1 + (place % 3))),
    rings: { object: `partPower: 10, minPartHours: 100, maxFill: ${MAX_FILL}, evenFill: 3%` },
  });
  const [[, sizes]] = site.sizes;
  // Each partition grows at a rate of its own.
  const growth = partitionSizes(sizes.length, 0.7, `growth ${SEED}`).map(
    (rate) => (rate * total(sizes)) / sizes.length / 160,
  );
  const inState = (state) => new Set(site.disks.filter((disk) => disk.state === state).map(nameOf));
  const seen = { holds: 0, passes: 0, fullestReceiver: 0, keptHolds: 0, keptNoes: 0, holdsForLies: 0 };
  const history = [];
  let arrived;

  for (const run of range(RUNS)) {
    site.hour = run * HOURS_A_RUN;
    await EVENTS[run]?.(site);
    site.hour = run * HOURS_A_RUN + 2;
    if (run < CALM_FROM) for (const partition of sizes.keys()) sizes[partition] += growth[partition];
    const before = placesOf(site.ring('object'));
    const pause = STALLED.includes(run);
    if (!pause) arrived = before;
    const rows = trueRows(site, bytesOn(arrived, sizes));
    await expectNoBolderAnswers(site, rows, run, seen);
    const liedAbout = new Set(rows.filter((_, place) => place % 7 === run % 7).map(nameOf));
    writeRows(site, LIED_TO.includes(run) ? lieFor(LIED_TO.indexOf(run))(rows, liedAbout) : rows);
    const report = await site.sync({ pause });

    const [{ fill, summary, changed, unrepaired }] = report.rings;
    const [dead, down] = ['failed', 'down'].map(inState);
    const after = placesOf(site.ring('object'));
    const gains = after.map((row, partition) => row.filter((name) => !before[partition].includes(name)));
    const optional = new Set(gains.filter((_, partition) => !before[partition].some((name) => dead.has(name))).flat());
    expect([unrepaired, gains.flat().filter((name) => down.has(name))]).toEqual([[], []]);
    if (pause || report.held) expect(optional).toEqual(new Set());
    const [start, gained] = [before, gains].map((rows) => bytesOn(rows, sizes));
    for (const disk of fill.disks.filter((one) => optional.has(nameOf(one)))) {
      const [held, received] = [start, gained].map((bytes) => (bytes.get(nameOf(disk)) ?? 0) / SIZE);
      expect(held + received, `run ${run}, ${nameOf(disk)}`).toBeLessThanOrEqual(Math.max(MAX_FILL, held) + disk.error);
      seen.fullestReceiver = Math.max(seen.fullestReceiver, held + received);
    }
    seen.passes += Number(changed && /corrected/.test(summary));
    history.push(
      new Map(readBuilder(folder.path('object.builder')).devices.map(({ id, correction }) => [id, correction ?? 1])),
    );

    if (LIED_TO.includes(run) && codesIn(report.objections).includes('FILL_UNKNOWN')) seen.holdsForLies++;
    else if (report.held) {
      expect(codesIn(report.objections)).toEqual(['PAST_MAX_FILL']);
      seen.holds++;
      // Once a run has been held, no loss of figures lifts that, whatever the change is.
      for (const [name, lie] of Object.entries(LIES)) {
        writeRows(site, lie(rows, new Set(rows.map(nameOf))));
        expect((await preview(site)).held, `run ${run}, then ${name}`).toBe(true);
      }
      // One disk at a time, so that a change goes ahead as soon as it barely fits.
      site.add(server(1 + (seen.holds % 4), 10 + seen.holds, 1));
    }
  }

  for (const count of ['holds', 'keptHolds', 'keptNoes', 'holdsForLies']) expect(seen[count], count).toBeGreaterThan(0);
  expect(seen.passes).toBeGreaterThan(3);
  expect(seen.fullestReceiver).toBeGreaterThan(MAX_FILL - 0.1);
  const turns = [...history.at(-1).keys()].map((id) => turnsIn(history.flatMap((factors) => factors.get(id) ?? [])));
  expect(Math.max(...turns)).toBeLessThanOrEqual(2);
  expect(history.at(-5)).toEqual(history.at(-1));
  expect(overshootOf(site.measure().filter(({ used }) => used > 0))).toBeLessThanOrEqual(0.03);
});
