// Operators keep ids in their cluster files, so every id that a release printed must still work.
import { syncCluster } from 'ring-builder';
import { describe, expect } from 'vitest';
import { test } from '../support/harness.js';
import { RELEASES, released } from '../support/released.js';
import { hoursLater } from '../support/rings.js';
import { Site, server, warningsIn } from '../support/site.js';

const withKey = (line) => (site) => site.replace('inventory:', `${line}\ninventory:`);
const withoutKey = (key) => (site) => site.replace(new RegExp(`${key}:.*\\n`), '');
const replacing = (from, to) => (site) => site.replace(from, to);
const setting = (prefix, fields) => (site) => site.set(prefix, fields);

function withUsage(fill) {
  return (site) => {
    const rows = site.disks.map(
      ({ host, device }) => `${host},${device},${fill * 8e12},8e12,${hoursLater(2).toISOString()}`,
    );
    site.folder.write('usage.csv', ['host,device,used,size,time', ...rows, ''].join('\n'));
    withKey('usage: usage.csv')(site);
  };
}

/** By the code that it draws: an edit, and what the cluster is given before it is made. */
const EDITS = {
  ADDRESS_CHANGED: [replacing('6202', '6203')],
  CODE_CHANGED: [replacing('3+2', '4+1')],
  DEAD_DISK_RETURNS: [setting('10.0.1.1/sda', { state: '' }), undefined, setting('10.0.1.1/sda', { state: 'failed' })],
  DEVICE_CHANGED: [setting('10.0.1.1/', { rack: 'r2' })],
  FEWER_REPLICAS: [replacing('partPower: 7', 'partPower: 7\n    replicas: 2')],
  HOST_BREAKS_RULE: [setting('10.0.1.1/sda', { zone: 2 })],
  HOST_IN_TWO_ZONES: [setting('10.0.1.1/sda', { rack: 'r2' })],
  LARGE_DRAIN: [(site) => ['10.0.1.', '10.0.2.1/'].map((prefix) => site.set(prefix, { state: 'draining' }))],
  NEW_DOMAIN: [(site) => site.add(server(5, 1))],
  NO_BUILDER: [replacing('rings:\n', 'rings:\n  more: { partPower: 4, port: 6200, select: { class: hdd } }\n')],
  NOT_IN_FILE: [withoutKey(' +archive')],
  NOT_SELECTED: [(site) => site.add(server(1, 9).map((disk) => ({ ...disk, class: 'tape' })))],
  PAST_MAX_FILL: [setting('10.0.1.1/', { state: 'draining' }), withUsage(0.88)],
  PIN_DROPPED: [
    replacing(/rules: \[\{ level: zone.*?\}\], /, ''),
    replacing('erasureCode:', 'rules: [{ level: zone, where: { zone: 1 }, indexes: [0, 1] }], erasureCode:'),
  ],
  PORT_SHARED: [replacing('6202', '6200')],
  ROWS_VANISHED: [(site) => site.drop('10.0.1.1/sda')],
  RULE_COVERS_NOTHING: [replacing('max: 1 }', 'max: 1 }, { level: rack, where: { rack: x, zone: 1 }, max: 1 }')],
  SERIALS_CHANGED: [setting('', ({ serial }) => ({ serial: `WD-${serial}` }))],
  SETTING_CHANGED: [withoutKey('usage'), withUsage(0.5)],
  SPREAD_COSTS_CAPACITY: [setting('10.0.1.', ({ class: kind }) => (kind === 'hdd' ? { weight: '16TB' } : {}))],
  STATE_UNKNOWN: [setting('10.0.1.1/sda', { state: 'FAULTED' })],
  TINY_SHARES: [setting('10.0.1.1/sda', { weight: '100GB' })],
  WEIGHT_IMPLAUSIBLE: [setting('10.0.1.1/sda', { weight: '80TB' })],
};

/** Of what a report has found, all that still has an id, under the codes of these items. */
const among = (items, found) => found.filter(({ code, accept }) => accept && items.some((item) => item.code === code));

/** The first two releases printed no ids. */
describe.for(RELEASES.slice(2))('the ids of %s', (commit) => {
  test.for(Object.keys(EDITS))('for %s still work', async (code, { folderInMemory: folder, needs }) => {
    needs('the git history');
    const [edit, first, second] = EDITS[code];
    const site = new Site(folder);
    const run = (sync, hour, options) => sync(site.write(), { now: hoursLater(hour), ...options });
    const old = released(commit).library.syncCluster;
    first?.(site);
    await run(old, 0, { create: true });
    second?.(site);
    await run(old, 2);
    edit(site);

    const holds = (await run(old, 4, { check: true })).objections;
    site.accepted = holds.flatMap(({ accept }) => accept ?? []);
    expect(among(holds, (await run(syncCluster, 4, { check: true })).objections)).toEqual([]);

    // New serials have a second id, which says that the disks are the same.
    site.accepted = holds.flatMap(({ accept, acceptAsSameDisks }) => acceptAsSameDisks ?? accept ?? []);
    expect(among(holds, (await run(syncCluster, 4, { check: true })).objections)).toEqual([]);

    // A standing warning is about a table, so the release makes that first.
    const standing = [];
    for (let hour = 4; hour < 12; hour += 2) {
      standing.push(...warningsIn(await run(old, hour)).filter(({ accept }) => accept));
      site.accepted.push(...standing.map(({ accept }) => accept));
    }
    expect(among(standing, warningsIn(await run(syncCluster, 12, { dryRun: true })))).toEqual([]);
    expect([...holds, ...standing].map((item) => item.code)).toContain(code);
  });
});
