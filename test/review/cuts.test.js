import { addDevices, configure, diffRings, setInfo } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, grid, host, rowsOf } from '../support/rings.js';

const start = built(grid(4, 2, 2));
const warningsOf = (folder, command) => folder.json(command).warnings.map(({ code }) => code);

test('a plan, a diff and their pages lead with a cut in replicas', async ({ folder }) => {
  await folder.save(configure(start, { replicas: 1 }));
  for (const command of ['plan', 'diff']) {
    const { stdout } = folder.run(`${command} x.builder --html page.html`);
    expect(stdout).toMatch(
      /^Careful: The replica count falls from 3 to 1.*\nCareful: This is less safe: the worst zone failure leaves a partition 0 replicas instead of 2, too few/,
    );
    expect(stdout).toMatch(/0 moves.*512 replicas dropped.*Setting: replicas 3 to 1.*Usable capacity: 100% of raw/s);
    expect(String(folder.read('page.html'))).toMatch(/class="bad".*512 replicas dropped<\/h1>.*falls from 3 to 1/s);
    expect(folder.json(`${command} x.builder`)).toMatchObject({
      droppedReplicas: 512,
      review: {
        settings: [{ setting: 'replicas', before: 3, after: 1 }],
        before: { failures: [{ fewestLeft: 0 }, { level: 'zone', mostLost: 1, fewestLeft: 2, unreadable: 0 }, {}, {}] },
        after: { failures: [{}, { fewestLeft: 0, unreadable: 64 }, {}, {}] },
      },
    });
  }
});

test.for([1, 1.5, 2.5, 3, 5])("with %d replicas, a review's worst failures are those of the table", (replicas) => {
  const builder = built(grid(4, 2, 2), { replicas });
  const rows = rowsOf(builder).map((row) => row.map((id) => builder.devices[id]));
  const worst = ['region', 'zone', 'host', 'id'].map((field) => {
    const failures = [...new Set(builder.devices.map((device) => device[field]))].map((failed) =>
      rows.map((row) => ({ had: row.length, left: row.filter((device) => device[field] !== failed).length })),
    );
    return {
      mostLost: Math.max(...failures.flat().map(({ had, left }) => had - left)),
      fewestLeft: Math.min(...failures.flat().map(({ left }) => left)),
      unreadable: Math.max(...failures.map((failure) => failure.filter(({ left }) => left === 0).length)),
    };
  });
  expect(diffRings(builder.ring, builder.ring).review.after.failures).toMatchObject(worst);
});

test.for([
  ['add-device x.builder r2z1-10.9.9.9/a 100', ['CAPACITY_CUT', 'NEW_DOMAIN']],
  ['set-info x.builder 10.1.1.1 --region 2 --yes', ['CAPACITY_CUT', 'NEW_DOMAIN']],
  ['add-device x.builder r1z11-10.9.9.9/a 100', ['NEW_DOMAIN']],
  ['set-weight x.builder d0 10000', ['CAPACITY_CUT', 'WEIGHT_IMPLAUSIBLE']],
  ['set-weight x.builder z1 0 z2 0 --yes', ['SAFETY_CUT', 'CAPACITY_CUT']],
  ['set-replicas x.builder 2', ['FEWER_REPLICAS', 'SAFETY_CUT', 'REPLICAS_REINDEXED']],
  ['set-rule x.builder zone --where zone=1 --min 2', ['SAFETY_CUT', 'CAPACITY_CUT']],
  ['x.builder set_region d0 2', ['CAPACITY_CUT', 'NEW_DOMAIN', 'HOST_IN_TWO_ZONES']],
  ['add-device x.builder r1z1-10.9.9.9/a 100', []],
  ['remove-device x.builder d0', []],
  ['set-replicas x.builder 4', []],
  ['set-erasure-code x.builder 2+1', []],
])('%s warns at once of %j', async ([command, codes], { folder }) => {
  await folder.save(start);
  expect(warningsOf(folder, command)).toEqual(codes);
});

test('a cap on the overload warns of the safety that it costs', async ({ folder }) => {
  await folder.save(built([...grid(3, 1, 2), ...host(1, 2, 4)]));
  expect(folder.run('set-overload x.builder 0').stderr).toContain(
    'the worst zone failure leaves a partition 1 replica instead of 2',
  );
});

test('a ring that has only not reached its new shares is told from one with copies too close', async ({ folder }) => {
  await folder.save(addDevices(start, host(1, 3, 2)), 'grown.builder');
  await folder.save(setInfo(start, 'z2', { zone: 1 }), 'merged.builder');
  expect(folder.run('show grown.builder').stdout).toMatch(
    /Imbalance: 100% .*\nSpread: +copies are apart, and 64 partitions have yet to reach/,
  );
  expect(folder.json('show grown.builder').quality).toMatchObject({ misspreadPartitions: 64, crowdedPartitions: 0 });
  const { crowdedPartitions } = folder.json('show merged.builder').quality;
  expect(crowdedPartitions).toBeGreaterThan(0);
  expect(folder.run('show merged.builder').stdout).toContain(`copies are too close in ${crowdedPartitions} partitions`);
});

test('named domains are set apart in text, and keep their names in JSON', async ({ folder }) => {
  const named = (devices) => devices.map((device) => ({ ...device, region: 'dr', zone: 'abcd'[device.zone - 1] }));
  await folder.save(addDevices(built(named(grid(3, 1, 2))), named(host(3, 2, 1))));
  for (const command of [
    'diff x.builder',
    'risk x.builder',
    'lookup x.ring key',
    'show x.builder',
    'add-device x.builder rdrzd-10.9.9.9/a 1',
  ]) {
    const { stdout, stderr } = folder.run(command);
    expect(stdout + stderr).toMatch(/dr\/[a-d]/);
    expect(stdout + stderr).not.toContain('rdrz');
  }
  expect(folder.json('diff x.builder').byZone[2]).toMatchObject({ name: 'rdrzc', title: 'dr/c' });
  expect(folder.json('show x.builder dr/c').devices).toHaveLength(3);
});
