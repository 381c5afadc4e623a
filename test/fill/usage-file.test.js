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
  [RECON.slice(0, RECON.indexOf('15200') + 4), /line 6: the list of disks is cut off/],
  [RECON.replace(/^-> .*$/gm, ''), /--verbose/],
])('refuses %j', async ([text, cause]) => {
  await expect(loadUsage(text)).rejects.toThrow(cause);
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
