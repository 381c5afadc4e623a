import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { probeScript } from '../../packages/ring-builder/src/input/hosts/probe-script.ts';
import { readHostReport } from '../../packages/ring-builder/src/input/hosts/read-host-report.ts';
import { forEachPartition } from '../../packages/ring-builder/src/model/host-report.ts';
import { test } from '../support/harness.js';
import { hostReportText, md5Of } from '../support/host-reports.js';
import { range } from '../support/rings.js';
import { mustRun, onPath } from '../support/tools.js';

const OPTIONS = { host: '10.0.1.1', devices: 'node', rings: 'etc', reconCache: 'cache' };
const TOOLS = 'awk cat date df find head ls lsblk md5sum sed sleep stat timeout tr uname'.split(' ');

/** A path that ends in a slash is a folder. */
function make(folder, ...paths) {
  for (const path of paths) {
    mkdirSync(folder.path(path.endsWith('/') ? path : dirname(path)), { recursive: true });
    if (!path.endsWith('/')) folder.write(path, '');
  }
}

/** Runs the script with only the usual tools on the PATH. `stubs` has the shell code of some, or null for none. */
function probe(folder, { stubs = {}, shell = 'sh', ...options } = {}) {
  const bin = folder.path(`.bin-${md5Of(JSON.stringify([stubs, shell, options]))}`);
  mkdirSync(bin);
  for (const tool of TOOLS) {
    if (stubs[tool]) writeFileSync(`${bin}/${tool}`, `#!/bin/sh\n${stubs[tool]}\n`, { mode: 0o755 });
    else if (stubs[tool] !== null && onPath(tool)) symlinkSync(onPath(tool), `${bin}/${tool}`);
  }
  const input = probeScript({ ...OPTIONS, ...options });
  const { stdout, stderr } = mustRun(onPath(shell), [], { cwd: folder.root, input, env: { PATH: bin } });
  expect(stderr).toBe('');
  return readHostReport(Buffer.from(stdout), 'the report');
}

function countsIn(list = '') {
  const counts = {};
  forEachPartition(list, (partition, suffixes) => Object.assign(counts, { [partition]: suffixes }));
  return counts;
}

const byName = ({ disks }) => Object.fromEntries(disks.map((disk) => [disk.device, disk]));

test.for(['sh', 'bash'])('under %s, the probe reports rings, disks, partitions and updates', (shell, { folder }) => {
  make(folder, 'node/sda/.ismount', 'node/sdb/objects/1/abc/', 'node/a-file', 'etc/swift.conf', 'cache/');
  make(
    folder,
    ...['1/abc/', '1/0ff/', '1/.lock', '2/', '3/fff', '4/tmp/', '12.bak/abc/'].map(
      (path) => `node/sda/objects/${path}`,
    ),
  );
  make(folder, ...range(100).map((suffix) => `node/sda/objects-1/7/${100 + suffix}/`), 'node/sda/containers/');
  make(folder, ...range(900).map((partition) => `node/sda/accounts/${partition}/abc/`));
  make(folder, 'node/sda/async_pending/abc/', 'node/sda/async_pending-1/abc/update');
  folder.write('etc/object.ring.gz', 'a ring');
  folder.write('cache/object.recon', '{"replication_last": 5}\n');
  const before = folder.snapshot();
  const started = Math.floor(Date.now() / 1000);
  const report = probe(folder, { shell });

  expect(Object.entries(folder.snapshot()).filter(([name]) => !name.startsWith('.bin'))).toEqual(
    Object.entries(before),
  );
  expect(report).toMatchObject({ host: '10.0.1.1', rings: { 'object.ring.gz': md5Of('a ring') } });
  expect(report.time).toBeGreaterThanOrEqual(started);
  expect(JSON.parse(report.recon.object)).toEqual({ replication_last: 5 });
  const { sda, sdb, ...others } = byName(report);
  expect([others, sdb]).toEqual([
    {},
    { device: 'sdb', isMounted: false, isSystem: false, partitions: {}, updates: [] },
  ]);
  expect(sda).toMatchObject({ isMounted: true, fault: undefined, updates: ['async_pending-1'] });
  expect(sda.space.size).toBeGreaterThan(sda.space.used);
  expect(Object.keys(sda.partitions).sort()).toEqual(['accounts', 'objects', 'objects-1']);
  expect([countsIn(sda.partitions.objects), countsIn(sda.partitions['objects-1'])]).toEqual([{ 1: 2 }, { 7: 100 }]);
  expect(Object.values(countsIn(sda.partitions.accounts))).toEqual(range(900).map(() => 1));
});

test('the script passes ShellCheck', ({ folder, needs }) => {
  needs('ShellCheck');
  for (const flags of [[], ['--host', 'a', '--devices', "/it's $HOME `x`"]])
    mustRun('shellcheck', ['-'], { input: folder.run(['probe', ...flags]).stdout });
});

test('flags and folder names stay text', ({ folder }) => {
  const devices = `-n "it's" $(touch x) \`touch y\` \\ *`;
  const names = ['a b', '$(touch z)', '-rf', 'two\nend 1 -', '*', '雪%41', '.hidden', 'stop', '__proto__'];
  make(folder, ...names.flatMap((name) => [`${devices}/${name}/.ismount`, `${devices}/${name}/objects/5/abc/`]));
  const { disks } = probe(folder, { devices });
  expect(disks.map(({ device }) => device).sort()).toEqual(names.sort());
  for (const disk of disks) expect(disk).toMatchObject({ fault: undefined, partitions: { objects: ' 5:1' } });
  expect(['x', 'y', 'z'].filter(folder.has)).toEqual([]);
  expect(folder.refuses(['probe', '--host', 'a; reboot'])).toContain('must be an IP address or a host name');
  expect(folder.refuses(['probe', '--rings', 'a\nb'])).toContain('without control characters');
});

test.for([
  ['hangs', `read -r _ < ../pipe`, /hangs/],
  ['fails in mid-listing', `echo ./1/abc; echo "find: './2': Input/output error" >&2; exit 1`, /cannot be read/],
  ['has its listing killed', 'kill -9 $$', /cannot be read/],
])('a disk that %s costs only itself', ([, trouble, fault], { folder }) => {
  make(folder, ...['sda', 'sdb'].flatMap((name) => [`node/${name}/.ismount`, `node/${name}/objects/1/abc/`]));
  mustRun('mkfifo', [folder.path('node/sda/pipe')]);
  const find = `case $(pwd) in */sda/objects) ${trouble} ;; esac; exec ${onPath('find')} "$@"`;
  // The time is up once the healthy disk is done, however slow the machine.
  const sleep = `until [ -e "${folder.path('listed')}" ]; do ${onPath('sleep')} 0.05; done; exec ${onPath('sleep')} 2`;
  const awk = `${onPath('awk')} "$@" || exit; case $(pwd) in */sdb/objects) : > "${folder.path('listed')}" ;; esac`;
  const { sda, sdb } = byName(probe(folder, { stubs: { find, sleep, awk } }));
  // This ends the hung listing, if there is one.
  mustRun('sh', ['-c', `exec 3<> "${folder.path('node/sda/pipe')}"; echo >&3`]);
  expect(sda.fault).toMatch(fault);
  expect(sdb).toMatchObject({ fault: undefined, partitions: { objects: ' 1:1' } });
});

test('a partition that is deleted while it is listed is no fault', ({ folder }) => {
  make(folder, 'node/sda/.ismount', 'node/sda/objects/1/abc/');
  const race = `echo "find: './2': No such file or directory" >&2; exit 1`;
  const find = `${onPath('find')} "$@"; case $(pwd) in */objects) ${race} ;; esac`;
  expect(probe(folder, { stubs: { find } }).disks).toMatchObject([
    { fault: undefined, partitions: { objects: ' 1:1' } },
  ]);
});

test.for(TOOLS.filter((tool) => tool !== 'date'))(
  'without %s, a disk with data never looks empty',
  (tool, { folder }) => {
    make(folder, 'node/sda/.ismount', 'node/sda/objects/1/abc/', 'node/sda/async_pending/abc/update');
    const report = probe(folder, { stubs: { [tool]: null } });
    expect(report.fault).toBeUndefined();
    const [disk] = report.disks;
    if (['find', 'awk', 'sed'].includes(tool)) expect(disk.fault).toMatch(/cannot be read/);
    else expect(disk).toMatchObject({ fault: undefined, partitions: { objects: ' 1:1' }, updates: ['async_pending'] });
  },
);

test("a disk's serial, kind and file system come from lsblk, which also shows the system's drive", ({ folder }) => {
  make(folder, 'node/data/', 'node/beside-root/');
  const df = `echo Filesystem 1024-blocks Used Available Capacity Mounted on
case $2$(pwd) in
  .*/data) echo "/dev/sdb1 1000000 600000 350000 64% $(pwd)" ;;
  .*) echo "/dev/sda3 1000000 0 1000000 0% $(pwd)" ;;
  *) echo /dev/sda1 9 9 0 100% / ;;
esac`;
  const lsblk = `case $2$3 in
  KNAME*) printf '%s\\n' /dev/sda1 /dev/sda ;;
  *sdb1) printf '%s\\n' 'part /dev/sdb1 1 0a-1b ' 'disk /dev/sdb 1  WD\\x2012' ;;
  *) printf '%s\\n' 'part /dev/sda3 0 2c-3d ' 'disk /dev/sda 0  S1' ;;
esac`;
  const disks = byName(probe(folder, { stubs: { df, lsblk, stat: null } }));
  expect(disks['beside-root']).toMatchObject({ isMounted: true, isSystem: true, kind: 'ssd' });
  expect(disks.data).toMatchObject({
    isMounted: true,
    isSystem: false,
    kind: 'hdd',
    serial: 'WD 12',
    fileSystem: '0a-1b',
  });
  expect(disks.data.space).toEqual({ size: 1.024e9, used: 6.144e8, available: 3.584e8 });
});

const TEXT = hostReportText({
  host: 'Node7',
  time: 1e9,
  rings: { 'object.ring.gz': md5Of('') },
  disks: { sda: { serial: 'Z1', objects: { 12: 3, 40: 4096 }, updates: ['async_pending'] }, sdb: { mounted: false } },
});
const read = (text) => readHostReport(Buffer.from(text, 'latin1'), 'f');

test("a report outlives a login's banner, CR LF and the loss of its last line feed", () => {
  expect(read(TEXT).disks).toMatchObject([
    { serial: 'Z1', partitions: { objects: ' 12:3 40:4096' } },
    { isMounted: false },
  ]);
  for (const text of [`Welcome!\n${TEXT}logout\n`, TEXT.replaceAll('\n', '\r\n'), TEXT.trimEnd()])
    expect(read(text)).toEqual(read(TEXT));
});

test('a report that is cut or changed at any byte proves nothing', () => {
  const provesNothing = (text) => {
    try {
      const { fault, rings, disks } = read(text);
      return fault !== undefined && disks.length + Object.keys(rings).length === 0;
    } catch (error) {
      return error.name === 'BuilderError';
    }
  };
  const spoilt = range(TEXT.length - 1).flatMap((place) =>
    ['', `~${TEXT.slice(place + 1)}`, TEXT.slice(place + 1)].map((rest) => TEXT.slice(0, place) + rest),
  );
  expect(spoilt.filter((text) => !provesNothing(text))).toEqual([]);
  expect(read(TEXT.slice(0, 200))).toMatchObject({ host: 'node7', fault: expect.stringContaining('cut short') });
  expect(read(TEXT + TEXT).fault).toContain('several reports');
  expect(read(TEXT + TEXT.slice(0, 99)).fault).toContain('several reports');
  expect(read(TEXT.replace('report 1', 'report 2')).fault).toContain('format 2');
});
