import { readFileSync, utimesSync } from 'node:fs';
import { loadUsage, readUsage } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { START } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

const RECON = readFileSync(inRepository('test/fixtures/usage/recon-diskusage.txt'), 'utf8');
const HEADER = 'host,device,used,size\n';

test.for([
  `${HEADER}10.0.0.1,sda,8500000000000,10000000000000`,
  `${HEADER}10.0.0.1,sda,8.5TB,10 TB\n10.0.0.1,sda,8500GB,10TB`,
  `${HEADER}10.0.0.1,sda,"8,500,000,000,000",1e13`,
  `${HEADER}10.0.0.1,sda,8.5TB,10TB\n10.0.0.1,sdb,,10TB\n10.0.0.1,sdc,-,-\n10.0.0.1,sdd,0,0`,
  `${HEADER}10.0.0.1,sda,8.500.000.000.000,"10.000.000.000.000,0"`,
  `${HEADER}10.0.0.1,sda,8.500TB,10TB\n10.0.0.1,sdb,NaN,NaN\nTotal,,8.5TB,10TB`,
  'IP;Disk;Weight;Used %;Used (TB);Capacity (GB)\n10.0.0.1;sda;100;85;8,5;10000',
  'size\tused\tdevice\thost\n10TB\t8.5TB\tsda\t10.0.0.1',
  '| host | device | used | size |\n|---|---|---|---|\n| 10.0.0.1 | sda | 8.5 TB | 10 TB |',
  'HOST      DEVICE  USED    SIZE\n10.0.0.1  sda     8.5 TB  10 TB',
  '[{"host": "10.0.0.1", "device": "sda", "used": 8500000000000, "size": 10000000000000}]',
])('reads %j', async (text) => {
  expect((await loadUsage(text)).disks).toEqual([{ host: '10.0.0.1', device: 'sda', used: 8.5e12, size: 1e13 }]);
});

test.for([
  [`${HEADER}a,sda,8.5,10TB`, /line 2: .* need a unit each/],
  [`${HEADER}a,sda,8500,10000`, /too few bytes/],
  [`${HEADER}a,sda,11TB,10TB`, /more than full/],
  [`${HEADER}a,sda,85%,10TB`, /must be a number of bytes/],
  [`${HEADER}a,sda,-1TB,10TB`, /must be a number of bytes/],
  [`${HEADER}a,sda,"1,000GB",10TB`, /thousands or decimals/],
  [`${HEADER}a,sda,1TB,10TB\nA,sda,2TB,10TB`, /line 3: .* listed before/],
  [`${HEADER}a,sda,,`, /no figure for any disk/],
  ['host,device,size\na,sda,10TB', /no column for the used/],
  ['host,device,used,size,time\na,sda,1TB,10TB,1/2/2030', /time must be like/],
  ['nothing here', /Begin with the line host,device,used,size/],
  [RECON.slice(0, RECON.indexOf('9600') + 4), /line 5: the list of disks is cut off/],
  ['host;device;used GB;size GB\na;sda;5.000;8.000', /thousands or decimals/],
  ['host,device,used,size,time\na,sda,1TB,10TB,31.04.2026', /time must be like/],
  [RECON.replace(/^-> .*$/gm, ''), /--verbose/],
])('refuses %j', async ([text, cause]) => {
  await expect(loadUsage(text)).rejects.toThrow(cause);
});

const FIGURE = { host: 'a', device: 'sda', used: 5e12, size: 8e12 };

test.for([
  'host;device;used (GB);size (GB)\na;sda;5.000,0;8.000',
  'host;device;used (GB);size (GB)\na;sda;5.000;8.000\nb;sda;5.000,5;8.000',
  'host,device,used (GB),size (GB)\na,sda,"5,000","8,000"\nb,sda,"5,000.5","8,000"',
  'host;device;used (GB);size (GB)\na;sda;5 000;8\u202f000',
  'host;device;used;size\na;sda;5,000 TB;8,000 TB',
  'host;device;used;size\na;sda;5E+12;8,00E+12',
  'host,device,used,size\n,,GB,(TB)\na,sda,5000,8',
  'host,device,used,size,time\nname,name,[TB],in TB,UTC\na,sda,5,8,2026-01-01',
])('reads the amounts of %j', async (text) => {
  expect(await loadUsage(text)).toMatchObject({
    disks: expect.arrayContaining([FIGURE]),
    unknown: [],
    unreadLines: [],
  });
});

test.for([
  ['24 Dec 2026 15:53', '2026-12-24T15:53Z'],
  ['24-Dec-26 15:53:00', '2026-12-24T15:53Z'],
  ['"Thursday, December 24th, 2026 3:53 PM"', '2026-12-24T15:53Z'],
  ['Thu Dec 24 15:53:00 UTC 2026', '2026-12-24T15:53Z'],
  ['24.12.2026 16:53 +01:00', '2026-12-24T15:53Z'],
  ['12/24/2026 12:10 am', '2026-12-24T00:10Z'],
  ['24.12.2026', '2026-12-24'],
  ['01.02.2026', '2026-02-01'],
  ['24/12/2026', '2026-12-24'],
  ['46380.5', '2026-12-24T12:00Z'],
  ['1798070400000', '2026-12-24'],
  // The other reading lies in the future.
  ['02/01/2027', '2027-01-02'],
  ['01/02/2026\nb,sda,5TB,8TB,13/02/2026', '2026-02-01'],
])('reads the time %j', async ([text, time]) => {
  const usage = await loadUsage(`host,device,used,size,time\na,sda,5TB,8TB,${text}`, {
    measuredAt: new Date('2027-01-02'),
  });
  expect(usage.measuredAt).toBe(Date.parse(time) / 1000);
});

test.for([
  ['b,sdb,-1TB,8TB,2026-01-01', /^line 3: the used space must be a number/],
  ['b,sdb,9TB,8TB,2026-01-01', /more than full/],
  ['b,sdb,1e300,1e301,2026-01-01', /too many bytes/],
  ['b,sdb,5TB,8TB,yesterday', /time must be like/],
  ['b,sdb,5TB,8TB,\nc,sdc,,,2026-01-01', /time must be like/],
  ['b,sdb,5TB,8TB,2026-01-01\nb,sdb,6TB,8TB,2026-01-01', /listed before/],
])('%j makes only its own disk unknown', async ([rows, cause]) => {
  const usage = await loadUsage(`host,device,used,size,time\na,sda,5TB,8TB,2026-01-01\n${rows}`);
  expect(usage).toMatchObject({ disks: [FIGURE], unknown: [{ device: 'sdb', cause: expect.stringMatching(cause) }] });
});

test.for([
  [`${HEADER}b,sdb,5,TB,8TB\na,sda,5TB,8TB`, /^line 2: it has 5 cells/],
  [`${HEADER}b,sdb,"5TB,8TB\na,sda,5TB,8TB`, /^line 2: a quotation mark/],
  [`${HEADER}b\0,sdb,5TB,8TB\na,sda,5TB,8TB`, /^line 2: the host must be/],
  [`${HEADER}a,sda,5TB,8TB\n,sdb,5TB,8TB`, /^line 3: the host is empty/],
  [
    `-> http://a:1/recon/diskusage: [{'device': 'sda', 'mounted': True, 'size': ${8e12}, 'used': ${5e12}}, {'dev`,
    /cut off/,
  ],
])('%j loses only what cannot be read', async ([text, cause]) => {
  expect(await loadUsage(text)).toMatchObject({ disks: [FIGURE], unreadLines: [expect.stringMatching(cause)] });
});

test.for([
  `${HEADER}a,sda,unmounted,`,
  `${HEADER}a,sda,0,0`,
  'host,device,used,size,mounted\na,sda,48GB,50GB,FALSE',
  'host,device,used,size,status\na,sda,,,not mounted',
  `-> http://a:1/recon/diskusage: [{'device': 'sda', 'mounted': '[Errno 5] Input/output error', 'size': ''}]`,
  '--> Starting reconnaissance on 1 hosts (object)\nNot mounted: sda on a:6200',
])('%j reports an unmounted disk', async (text) => {
  expect(await loadUsage(text)).toMatchObject({ disks: [], unmounted: [{ host: 'a', device: 'sda' }] });
});

test('each figure keeps its own time, and the newest of a disk counts', async () => {
  const rows = ['a,sda,5TB,8TB,1800000100', 'a,sda,1TB,8TB,1700000000', 'b,sda,5TB,8TB,1800000000'];
  expect(await loadUsage(['host,device,used,size,time', ...rows].join('\n'))).toMatchObject({
    measuredAt: 1800000000,
    disks: [{ ...FIGURE, measuredAt: 1800000100 }, { host: 'b' }],
  });
});

test("swift-recon's unmounted disk and silent host have no figure, and its heading gives the time", async () => {
  const usage = await loadUsage(`${RECON}-> http://192.0.2.4:6200/recon/diskusage: [Errno 104] reset\n`);
  expect(usage.disks).toEqual([
    { host: '192.0.2.1', device: 'sda', used: 9.6e12, size: 16e12 },
    { host: '192.0.2.2', device: 'sda', used: 15.2e12, size: 16e12 },
  ]);
  expect(usage.measuredAt).toBe(Date.parse('2026-01-05T09:00:00Z') / 1000);
  const ofPython2 = RECON.replace(/'\w+'/g, 'u$&').replace(/\d{9,}/g, '$&L');
  const saved = [RECON.replaceAll('\n', '\r'), RECON.replace(/^/gm, '  '), Buffer.from(`\ufeff${RECON}`, 'utf16le')];
  for (const source of [ofPython2, ...saved]) expect(await loadUsage(source)).toEqual(usage);
});

test('a table is dated by its earliest row or else by its file, and is known by its figures alone', async ({
  folder,
}) => {
  const path = folder.write('usage.csv', `${HEADER}a,sda,1TB,10TB\nb,sda,2TB,10TB`);
  utimesSync(path, START, START);
  const plain = await readUsage(path);
  expect(plain.measuredAt).toBe(START / 1000);
  const timed = await loadUsage(
    'host,device,used,size,time\nb,sda,2000GB,10TB,2029-01-01 02:00+02:00\na,sda,1TB,10TB,2029/06/01 09:00:00 UTC',
  );
  expect(timed).toMatchObject({ measuredAt: Date.parse('2029-01-01T00:00Z') / 1000, digest: plain.digest });
  expect((await loadUsage(`${HEADER}a,sda,2TB,10TB\nb,sda,1TB,10TB`)).digest).not.toBe(plain.digest);
});
