// Every way in: commands that take a cluster file, consent by flag, and the first help.
import { mkdirSync } from 'node:fs';
import { expect } from 'vitest';
import { test as plain } from '../support/harness.js';
import { codesIn, server, test } from '../support/site.js';

const withoutWarnings = ({ warnings, name, ...rest }) => rest;

test('risk, history, validate and lookup answer for a cluster file as for its builders', ({ site, folder }) => {
  site.write();
  for (const command of ['risk', 'history', 'validate']) {
    const own = withoutWarnings(folder.json(`${command} object.builder`));
    expect(withoutWarnings(folder.json(`${command} cluster.yaml --ring object`))).toEqual(own);
    const { rings } = folder.json(`${command} cluster.yaml`);
    expect(rings.map(({ name }) => name)).toEqual(['account', 'object', 'archive']);
    expect(withoutWarnings(rings[1])).toEqual(own);
  }
  expect(folder.json('lookup cluster.yaml --ring object cat')).toEqual(folder.json('lookup object.ring cat'));
  expect(folder.refuses('lookup cluster.yaml cat')).toContain('choose account, object or archive with --ring');
  expect(folder.refuses('risk cluster.yaml --ring objects')).toContain('no ring "objects"');
  expect(folder.refuses('history cluster.yaml --dir elsewhere')).toContain('does not exist');
  expect(folder.refuses('risk object.builder --ring object')).toContain('for a cluster file');
});

test('risk, plan and validate go by what the files say now', ({ site, folder }) => {
  site.set('10.0.1.1/', { state: 'failed' });
  site.write();
  expect(codesIn(folder.json('risk object.builder').warnings)).toEqual([]);
  expect(codesIn(folder.json('risk cluster.yaml --ring object').warnings)).toContain('DEAD_DEVICES_HOLD_REPLICAS');
  const { at, ...planned } = folder.json('plan cluster.yaml --ring object');
  expect(planned).toMatchObject({ dryRun: true, rings: [{ name: 'object', summary: ['2 devices failed'] }] });
  expect(folder.refuses('plan cluster.yaml --max-moves 3')).toContain('--max-moves is for a builder');

  site.replace('partPower: 7', 'partPowr: 7');
  site.write();
  expect(folder.refuses('validate cluster.yaml')).toContain('Did you mean "partPower"?');
});

test('unlock takes one ring of a cluster file', async ({ site, folder }) => {
  site.add(server(1, 4));
  const { rings } = await site.sync();
  expect(folder.refuses('unlock cluster.yaml')).toContain('--ring');
  expect(folder.json('unlock cluster.yaml --ring object').unlockedPartitions).toBe(rings[1].moves);
  expect(folder.json('show archive.builder').inFlight.replicas).toBe(rings[2].moves);
});

test('the advice after a wrong clock corrects it, and keeps waiting for the reports', async ({ site, folder }) => {
  // The site's runs are years ahead of the clock that commands see.
  mkdirSync(folder.path('reports'));
  site.replace('rings:', 'reports: reports\nrings:');
  site.set('10.0.1.1/sda', { state: 'draining' });
  const { rings } = await site.sync();
  const [, advice] = /`(unlock [^`]+)`/.exec(site.run().stderr);
  folder.run(`${advice} cluster.yaml`);
  expect(site.run().stderr).not.toMatch(/clock/);
  const status = folder.json('show cluster.yaml');
  expect(status.rings.map(({ replicasInFlight }) => replicasInFlight)).toEqual(rings.map(({ moves }) => moves));
  expect(status.leaving).toMatchObject([{ mayBePulled: false }]);
  expect(Date.parse(status.rings[1].lockedUntil) - Date.now()).toBeLessThan(3_700_000);
});

test('--accept consents to one change, and show says which ids are spent', async ({ site, folder }) => {
  site.replace('6202', '6203');
  const [port] = await site.heldIds();
  site.replace('minPartHours: 1', 'minPartHours: 1\n  keepVersions: 5');
  const [setting] = (await site.heldIds()).filter((id) => id !== port);
  expect(site.run(`--accept ${port}`, 2).stderr).toContain(setting);

  site.accepted = [setting];
  site.write();
  expect(folder.json('show cluster.yaml').spentIds).toEqual([]);
  site.run(`--accept ${port}`);
  expect(site.ring('account').devices[0].port).toBe(6203);
  expect(folder.json('show cluster.yaml').spentIds).toEqual([setting]);
  expect(folder.run('show cluster.yaml').stdout).toContain(`may be deleted from \`accept:\`: ${setting}.`);
});

test('an edit by command warns that the next sync will undo it, which it does', async ({ site, folder }) => {
  const warningsOf = (command) => folder.json(command).warnings.filter(({ code }) => code === 'EDIT_WILL_BE_UNDONE');
  const { weight } = folder.builder('object.builder').devices[0];
  expect(warningsOf(`set-weight object.builder d0 ${weight * 1.5}`)[0].message).toMatch(/^cluster.yaml governs/);
  expect(warningsOf('set-min-part-hours object.builder 5')).toHaveLength(1);
  expect(warningsOf('unlock object.builder')).toEqual([]);
  await site.sync();
  expect(folder.builder('object.builder')).toMatchObject({ minPartHours: 1, devices: { 0: { weight } } });

  folder.run('create other.builder --part-power 4');
  expect(warningsOf('set-replicas other.builder 2')).toEqual([]);
});

plain('the first help fits one screen, and --all lists the rest', ({ folder }) => {
  const lines = folder.run('--help').stdout.trimEnd().split('\n');
  expect(lines.length).toBeLessThan(24);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  for (const name of ['add-device', 'rebalance', 'diff', 'sync'])
    expect(lines.join('\n')).toMatch(new RegExp(`^ +${name} `, 'm'));
  expect(lines.join()).not.toContain('rollback');
  expect(folder.run('--help --all').stdout).toContain('rollback');
});
