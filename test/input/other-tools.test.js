import { applyInventory, createBuilder, loadUsage } from 'ring-builder';
import { expect, test } from 'vitest';
import { devicesIn, refusal, warningsOf } from './support.js';

const namesInRing = (text) =>
  applyInventory(createBuilder({ partPower: 4 }), devicesIn(text)).devices.map(({ device }) => device);

test('the rows show whether two words are one title or two', () => {
  const garage = `ID    Tags     Zone   Capacity   Usable capacity
1a2b  [alpha]  home   1000.0 GB  1000.0 GB (100.0%)
3c4d  []       work   2.0 TB     1000.0 GB (50.0%)
`;
  expect(devicesIn(garage, { fields: { host: 'ID', device: 'ID' } }).map(({ weight }) => weight)).toEqual([1, 2]);
  const models = 'zone  host  name  size  Disk model\n1     a     sda   8TB   ST8000NM000A\n';
  expect(devicesIn(models)).toEqual([{ zone: '1', host: 'a', device: 'sda', weight: 8 }]);
  const narrow = 'zone  host  device  RM RO TYPE  size\n1     a     sda      0  0 disk   8TB\n';
  expect(devicesIn(narrow)).toEqual([{ zone: '1', host: 'a', device: 'sda', weight: 8 }]);
  expect(warningsOf(narrow).COLUMNS_IGNORED).toContain('"RM", "RO" and "TYPE"');
});

test.for([
  ['lsblk -J', '{\n   "blockdevices": [\n      {"name":"sda", "size":"7.3T", "mountpoints":[null]}\n   ]\n}\n', 'init'],
  ['lsblk', 'NAME   MAJ:MIN RM  SIZE RO TYPE MOUNTPOINTS\nsda      8:0    0  7.3T  0 disk /srv/node/sda\n', 'init'],
  ['df', 'host Filesystem Size Used Avail Use% Mounted on\na /dev/sda 7T 1T 6T 15% /srv/node/sda\n', 'usage file'],
  [
    'ceph osd df',
    'ID  CLASS  WEIGHT   REWEIGHT  SIZE     RAW USE  %USE   PGS  STATUS\n 0    hdd  7.27739   1.00000  7.3 TiB  4.1 TiB  56.3   97      up\n',
    'zone,host,device,weight',
  ],
  ['ceph osd df', '{"nodes":[{"id":0,"name":"osd.0","crush_weight":7.2,"kb":7814026584}]}', 'zone,host,device,weight'],
])('the output of %s is refused with the way forward', ([tool, text, advice]) => {
  expect(refusal(text)).toContain(`is the output of \`${tool}\``);
  expect(refusal(text)).toContain(advice);
});

test('a system disk enters no ring unasked', () => {
  const table = (state) => `zone,host,NAME,SIZE,MOUNTPOINT,state
1,a,sda,480G,,${state}
1,a,sdb,7.3T,/srv/node/sdb,
1,a,sdc,7.3T,/,
1,a,sdd,7.3T,[SWAP],
`;
  expect([namesInRing(table('')), namesInRing(table('active'))]).toEqual([['sdb'], ['sda', 'sdb']]);
  expect(warningsOf(table('')).SYSTEM_DISK_LEFT_OUT).toContain('a/sda (not mounted), a/sdc (/) and a/sdd ([SWAP])');
  const disks = [
    { name: 'sda', size: '480G', mountpoints: [null], children: [{ children: [{ mountpoints: ['/'] }] }] },
    { name: 'sdb', size: '7.3T', mountpoints: [null], children: [{ mountpoints: ['/srv/node/sdb'] }] },
  ];
  expect(namesInRing(JSON.stringify({ zone: 1, hosts: { a: { disks } } }))).toEqual(['sdb']);
});

test('a spare is listed, needs no weight, and is in no ring', () => {
  expect(namesInRing('zone,host,device,weight,state\n1,a,sda,8,\n1,a,sdb,,Hot spare\n')).toEqual(['sda']);
  expect(namesInRing('zone: 1\nweight: 8\nhosts:\n  a:\n    disks: sd{a..c}\n    spare: sdb\n')).toEqual([
    'sda',
    'sdc',
  ]);
});

const GIB = 2 ** 30;

test.for([
  'host Filesystem 1K-blocks Used Available Use% Mounted\na /dev/sdb 104857600 78643200 20971520 79% /srv/node/d1\n',
  'host  Filesystem      Size  Used Avail Use% Mounted on\na     /dev/sdb        100G   75G   20G  79% /srv/node/d1\n',
  'a: Filesystem Type 1M-blocks Used Available Use% Mounted on\na: tmpfs tmpfs 9 0 9 0% /run\na: /dev/sda1 ext4 900 9 800 2% /\na: /dev/sdb ext4 102400 76800 20480 79% /srv/node/d1\n',
  'b: Filesystem Size Used Avail Use% Mounted on\na: Filesystem 1024-blocks Used Available Capacity Mounted on\na: /dev/sdb 104857600 78643200 20971520 79% /srv/node/d1\n',
  '\x1b[1mhost Filesystem Size Used Avail Use% Mounted\xa0on\x1b[0m\na /dev/sdb 100G 75G 20G 79% /srv/node/d1\n',
  'host device Size Used Avail Use%\na d1 100G 75G 20G 79%\n',
  'host,device,size,used,Use%\na,d1,100G,75G,80%\n',
  'host,device,size,used,Use%\na,d1,100G,80G,81%\n',
  'host,device,size,used,available\na,d1,100G,80G,1\n',
])('what is not available counts as used: %j', async (text) => {
  const { disks, unreadLines = [] } = await loadUsage(text);
  expect([disks, unreadLines]).toEqual([[{ host: 'a', device: 'd1', used: 80 * GIB, size: 100 * GIB }], []]);
});

test('df without hosts is refused with the way forward', async () => {
  await expect(
    loadUsage('Filesystem Size Used Avail Use% Mounted on\n/dev/sdb 1T 1G 1T 1% /srv/node/d1\n'),
  ).rejects.toThrow('Put the host before each line');
});

test.for([
  'host,device,size,used\na,d2,9000000000,8000000000\na,d10,9000000000,8000000000\n',
  'host,device,used,size,mounted\na,d2,8GB,9GB,true\na,d10,8GB,9GB,false\n',
  'host Filesystem Size Used Avail Use% Mounted on\na /dev/sdb 9G 8G 1G 89% /d2\na /dev/sdc 9G 1G 8G 12% /d10\n',
])('a table that is cut in its last row gives no figure that the whole would not: %j', async (text) => {
  const { disks } = await loadUsage(text);
  for (let end = text.lastIndexOf('\n', text.length - 2); end < text.length; end++) {
    for (const cut of (await loadUsage(text.slice(0, end + 1))).disks) {
      const whole = disks.find(({ device }) => device === cut.device);
      expect(cut.used, text.slice(0, end + 1)).toBe(whole?.used);
    }
  }
});
