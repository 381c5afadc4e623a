import { join } from 'node:path';
import fc from 'fast-check';
import { addDevices, createBuilder, describeCluster, syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { CLUSTER, disksCsv, mixedDisks } from '../support/cluster-files.js';
import { fitsSchema } from '../support/cluster-schema.js';
import { SHARED, test } from '../support/harness.js';
import { built, grid, RACK_LEVELS, racked } from '../support/rings.js';

test('all mistakes are listed at once, each with its line and the nearest key', ({ folder }) => {
  folder.write('disks.csv', disksCsv(mixedDisks()).replace('100,hdd', 'heavy,hdd'));
  folder.write(
    'cluster.yaml',
    `inventory: disks.csv
default: {}
rings:
  a: { part_power: 5, replicas: 0 }
  b:
    partPower: 5
    budget: { maxMove: 2% }
  c:
    partPower: 5
    rules:
      - { level: rack, max: 1 }
  d: { partPower: 5, select: { clas: ssd } }
  e: { partPower: 5, select: { class: tape } }
  f: { select: { class: hdd } }
  ../g: { partPower: 5 }
`,
  );
  const lines = folder.refuses('sync cluster.yaml --create').split('\n');
  for (const mistake of [
    /cluster.yaml line 2: "default" is not known here. Did you mean "defaults"/,
    /line 4: "part_power" .* "partPower"/,
    /line 4: the replica count must be from 1 to 64/,
    /line 7: "maxMove" .* "maxMoves"/,
    /line 11: A rule names the level "rack"/,
    /line 12: ring "d" selects by "clas".* Did you mean "class"/,
    /line 13: ring "e" selects no device/,
    /line 14: ring "f" has no partPower/,
    /line 15: a ring's name/,
    /disks.csv line 3: weight "heavy"/,
  ]) {
    expect(lines).toContainEqual(expect.stringMatching(mistake));
  }
});

test("a ring takes every setting of a builder, and its port wins over the inventory's", async ({ folder }) => {
  const settings = {
    ...{
      partPower: 4,
      hash: 'md5',
      needsSecret: true,
      replicas: 6,
      erasureCode: '2+1',
      duplication: 2,
      minPartHours: 7,
      overload: 0.25,
    },
    ...{
      spread: 'safest',
      levels: RACK_LEVELS,
      keepVersions: 3,
      spreadFloors: false,
      leaders: null,
      swiftFormat: 2,
      budget: { maxMoves: 5, maxMovesPerDevice: 2, roundHours: 3 },
    },
    rules: [{ level: 'zone', where: { zone: '1' }, min: 2, max: 2, indexes: [0, 1] }],
  };
  const inventory = racked(grid(3, 2, 2)).map(({ labels, ...device }) => ({ ...device, ...labels, port: 1 }));
  const path = folder.write(
    'cluster.json',
    JSON.stringify({ inventory, defaults: settings, rings: { a: { port: 7000, replicationPort: 7001 } } }),
  );
  await syncCluster(path, { create: true });
  const builder = folder.builder('a.builder');
  expect(builder).toMatchObject({ ...settings, devices: inventory.map(() => ({ port: 7000, replicationPort: 7001 })) });
  expect(Object.keys(folder.json('set-min-part-hours a.builder 7')).filter((key) => !(key in settings))).toEqual([
    'changed',
    'warnings',
  ]);
  expect(folder.has('a.ring.gz')).toBe(true);

  const { text } = await describeCluster({ a: builder });
  expect(fitsSchema(text)).toBe(true);
  expect((await syncCluster(folder.write('described.yaml', text), { check: true })).differs).toBe(false);
});

test('an account ring without a port gets the usual one, and says so', ({ folder }) => {
  folder.write('disks.csv', disksCsv(mixedDisks()));
  folder.write('cluster.yaml', CLUSTER.replace('port: 6202, ', ''));
  expect(folder.run('sync cluster.yaml --create').stderr).toContain(
    'Ring account: Neither the ring nor the inventory gives a port, so it is 6202',
  );
});

test('syncing a description edits nothing, however the rings share their disks', async ({ folder }) => {
  const disk = fc.record(
    {
      region: fc.constantFrom(1, 1, 'eu west'),
      zone: fc.constantFrom(1, 2, 'null', 'a: #b'),
      host: fc.constantFrom('10.0.0.8', '10.0.0.9', '10.0.0.10', 'node09', 'node10', '2001:db8::1'),
      port: fc.constantFrom(6200, 6200, 6201, 6202),
      device: fc.constantFrom('sda', 'sdb', 'sdc', 'sdz', 'sda1', 'd9', 'd10', 'my disk', 'failed', '1'),
      weight: fc.constantFrom(100, 100, 100, 0, 1.001, 1e-7),
      labels: fc.record({ rack: fc.constantFrom('a', 'a', 'b,c') }),
      meta: fc.constantFrom('', '', ' "é", {x} '),
      replicationHost: fc.constantFrom(undefined, undefined, '10.9.9.9'),
      replicationPort: fc.constantFrom(undefined, undefined, 7000),
    },
    { noNullPrototype: true },
  );
  const ring = fc.record({
    levels: fc.constantFrom(undefined, RACK_LEVELS),
    picks: fc.array(fc.nat(), { minLength: 1, maxLength: 25, size: 'max' }),
  });
  const property = fc.asyncProperty(
    fc.array(disk, { minLength: 1, maxLength: 30, size: 'max' }),
    fc.array(ring, { minLength: 1, maxLength: 3 }),
    async (pool, rings) => {
      const builders = rings.map(({ levels, picks }, place) => {
        const chosen = new Map(
          picks
            .map((pick) => pool[pick % pool.length])
            .map((device) => [`${device.host} ${device.port} ${device.device}`, device]),
        );
        return [`r${place}`, addDevices(createBuilder({ partPower: 2, levels }), [...chosen.values()])];
      });
      // A description tries itself on the builders, and warns if it would edit one.
      expect((await describeCluster(Object.fromEntries(builders))).warnings).toEqual([]);
    },
  );
  await fc.assert(property, { numRuns: 150 * Number(process.env.FUZZ ?? 1), seed: Number(process.env.SEED ?? 1) });

  const odd = built();
  await folder.save({ ...odd, devices: odd.devices.with(0, { ...odd.devices[0], host: 'no such host' }) });
  expect(folder.json('describe x.builder').warnings[0].code).toBe('NOT_EXACT');
});

test('a real cluster of four rings is described in under 100 lines, which edit nothing', ({ folder, needs }) => {
  needs('shared');
  const names = ['account', 'container', 'object', 'object-1'].map((name) => `${name}.builder`);
  for (const name of names) folder.run(['import-swift', join(SHARED, 'swift-files/production-2021', name), name]);
  const { stdout, stderr } = folder.run(['describe', ...names]);
  expect([stdout.split('\n').length < 100, stderr, fitsSchema(stdout)]).toEqual([true, '', true]);
  const devices = names.map((name) => folder.builder(name).devices);
  folder.write('cluster.yaml', stdout);
  const unedited = { settings: [], devices: { added: [], removed: [], changed: [] } };
  expect(folder.json('sync cluster.yaml').rings).toMatchObject(names.map(() => unedited));
  expect(names.map((name) => folder.builder(name).devices)).toEqual(devices);
});
