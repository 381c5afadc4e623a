import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { readRing } from 'ring-builder';
import { expect } from 'vitest';
import { blocksIn, runInShell, shellIn } from '../support/docs.js';
import { test } from '../support/harness.js';
import { hostReportText } from '../support/host-reports.js';
import { runSwift } from '../support/python.js';

const PAGE = 'docs/start-swift.md';

/**
 * Follows the page. Each server is a folder here, and `ssh` runs the real probe script on that folder. The folders are
 * in memory, as one on the root file system would be left out as the system's.
 */
function followPage(folder) {
  const servers = { '10.0.1.1': ['d1', 'd2'], '10.0.2.1': ['d1', 'd2'], '10.0.3.1': ['d1', 'd2'], '10.0.0.9': [] };
  for (const [host, disks] of Object.entries(servers)) {
    for (const disk of disks) {
      mkdirSync(folder.path('servers', host, disk), { recursive: true });
      writeFileSync(folder.path('servers', host, disk, '.ismount'), '');
    }
  }
  mkdirSync(folder.path('servers/10.0.3.1/d3'));
  const ssh = `ssh() { sed -E "s#^(devices|rings|recon_cache)=.*#\\1=$PWD/servers/$1#" | sh; }`;
  return runInShell(folder, [ssh, ...blocksIn(PAGE, 'sh')]);
}

test('five commands lead from bare servers to published rings', ({ folderInMemory: folder }) => {
  expect(blocksIn(PAGE, 'sh').join('').trim().split('\n')).toHaveLength(5);
  const output = followPage(folder);
  for (const shown of blocksIn(PAGE, 'text')) expect(output).toContain(shown);
  for (const [name, port] of Object.entries({ account: 6202, container: 6201, object: 6200 })) {
    const { hash, devices } = readRing(folder.path(`published/${name}.ring`));
    expect([hash, new Set(devices.map((device) => `${device.zone} ${device.port}`))]).toEqual([
      'md5',
      new Set([1, 2, 3].map((zone) => `${zone} ${port}`)),
    ]);
  }
});

test("Swift reads the page's rings", ({ folderInMemory: folder, needs }) => {
  needs('Swift');
  followPage(folder);
  const { stdout } = runSwift(folder, ['swift-get-nodes', 'published/object.ring.gz', '-p', '7']);
  for (const zone of [1, 2, 3])
    expect(stdout).toMatch(new RegExp(`Server:Port Device\\s+10.0.${zone}.1:6200 d[12]\\n`));
});

test('under the timer, a host that does not answer is not counted on', ({ folderInMemory: folder }) => {
  followPage(folder);
  mkdirSync(folder.path('bin'));
  const ssh = `#!/bin/sh
[ -e "servers/$3.off" ] && exit 255
sed -E "s#^(devices|rings|recon_cache)=.*#\\1=$PWD/servers/$3#" | sh -s "$3"\n`;
  const rsync = `#!/bin/sh\nfor to; do :; done\nto=\${to#?}\ncp published/*.ring.gz "servers/\${to%%]*}"\n`;
  for (const [name, text] of Object.entries({ ssh, rsync }))
    writeFileSync(folder.path('bin', name), text, { mode: 0o755 });
  mkdirSync(folder.path('servers/10.0.0.9'));
  const timer = blocksIn('docs/host-reports.md', 'sh').find((block) => block.includes('on_all_hosts'));
  const runTimer = () => shellIn(folder.root, `PATH="$PWD/bin:$PATH" sh ${folder.write('sync.sh', timer)}`);
  const ask = (host, exitCode) => folder.run(`ok-to-stop cluster.yaml ${host}`, { expected: [exitCode] });

  runTimer();
  runTimer();
  expect(folder.run('show cluster.yaml').stdout).toContain('Next: Nothing.');
  expect(ask('10.0.1.1', 0).stdout).toMatch(/^Yes: 10.0.1.1 may be stopped\..*This goes by reports from/s);
  expect(ask('10.0.0.9', 2).stderr).toContain('is a client and holds no data');
  folder.write('servers/10.0.3.1.off', '');
  runTimer();
  expect(ask('10.0.1.1', 1).stdout).toContain('Hosts with their dead or down disks: 10.0.3.1');
});

test('a report from a clock that is ahead stays void when its time has come', ({ folderInMemory: folder }) => {
  followPage(folder);
  const askAfterWriting = (secondsAgo, exitCode) => {
    const time = Date.now() / 1000 - secondsAgo;
    utimesSync(folder.path('hosts/10.0.3.1.txt'), time, time);
    folder.run('ok-to-stop cluster.yaml 10.0.1.1', { expected: [exitCode] });
  };
  askAfterWriting(0, 0);
  askAfterWriting(7200, 1);
  expect(folder.run('show cluster.yaml').stdout).toContain('10.0.3.1 (its clock is ahead');
});

/** Writes a report. `facts` are added to the lines of the disks that they name. */
function report(folder, host, disks, more = {}) {
  mkdirSync(folder.path('hosts'), { recursive: true });
  const text = hostReportText({ host, time: Date.now() / 1000, disks, ...more });
  return folder.write(`hosts/${host}.txt`, text);
}

/** A disk of a report. Its serial carries the other facts of its line, which the helper has no fields for. */
const disk = (serial, facts = 'kind=hdd', size = 8e12) => ({ serial: `${serial} ${facts}`, size, used: 1e9 });

test('init takes only mounted data disks, and puts the databases on the SSDs', ({ folder }) => {
  for (const host of ['a', 'b', 'c']) {
    report(folder, host, {
      d10: disk(`${host}10`),
      d2: disk(`${host}2`),
      fast: disk(`${host}3`, 'kind=ssd', 960e9),
      root: disk(`${host}4`, 'system'),
      empty: { mounted: false },
      hung: { ...disk(`${host}5`), ending: 'unreadable' },
    });
  }
  const { stdout, stderr } = folder.run('init hosts --swift');
  expect(stdout).toContain('Left out (on the system disk): a/root, b/root and c/root.');
  expect(stderr).toBe('');
  expect(String(folder.read('disks.csv'))).toMatch(
    /^zone,host,device,weight,serial,class,state\n1,a,d2,8TB,a2,hdd,\n1,a,d10,8TB,a10,hdd,\n1,a,fast,960GB,a3,ssd,\n1,b/,
  );
  folder.run('sync cluster.yaml --create');
  const namesIn = (ring) => new Set(readRing(folder.path(`${ring}.ring`)).devices.map(({ device }) => device));
  expect(['container', 'object'].map(namesIn)).toEqual([new Set(['fast']), new Set(['d2', 'd10'])]);
  expect(folder.refuses('init hosts --swift')).toContain('overwrites nothing');
});

test("without Swift it makes one ring, quietly, and takes another host's rows as they are printed", ({ folder }) => {
  for (const host of ['a', 'b', 'c']) report(folder, host, { d1: disk(`${host}1`) });
  folder.run('init hosts');
  expect(folder.run('sync cluster.yaml --create').stderr).toBe('');
  folder.run('publish cluster.yaml');
  report(folder, 'd', { d1: disk('d1'), root: disk('d2', 'system') });
  const { stdout, stderr } = folder.run('inventory hosts/d.txt --zone 1');
  expect(stderr).toContain('Left out (on the system disk): d/root.');
  folder.write('disks.csv', folder.read('disks.csv') + stdout);
  expect(folder.run('sync cluster.yaml').stdout).toContain('(1 device added, new host d)');
});

test('init warns of what it cannot trust, and its files still work', ({ folder }) => {
  report(folder, 'a', { p1: disk('SAME'), p2: { ...disk('SAME'), objects: { 7: 3 } } });
  folder.write(
    'hosts/b.txt',
    hostReportText({ host: 'b', time: Date.now() / 1000, disks: { d1: disk('b1') } }).slice(0, -20),
  );
  const { warnings, devices } = folder.json('init hosts --swift');
  expect(warnings.map(({ code }) => code)).toEqual([
    'REPORTS_UNREADABLE',
    'FOLDERS_SHARE_DRIVE',
    'HOSTS_HAVE_DATA',
    'FEW_HOSTS',
  ]);
  expect(devices.map(({ serial }) => serial)).toEqual(['', '']);
  expect(folder.json('sync cluster.yaml --create').rings).toMatchObject(Array(3).fill({ version: 1 }));
  expect(folder.refuses('inventory hosts/b.txt')).toContain('Probe the host again');
});

test('without a data disk or a report, init writes nothing', ({ folder }) => {
  expect(folder.refuses('init nowhere')).toContain('has no whole host report');
  report(folder, 'a', { root: disk('a1', 'system') });
  expect(folder.refuses('init hosts')).toContain('show no data disk. Left out (on the system disk): a/root.');
});
