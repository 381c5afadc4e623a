import { addDevices, createBuilder, selectDevices } from 'ring-builder';
import { expect, test } from 'vitest';
import { errorOf, idsOf } from '../support/rings.js';

const { devices } = addDevices(createBuilder({ partPower: 1 }), [
  { region: 0, zone: 0, host: '10.0.0.1', device: 'sda', weight: 1, meta: 'rack four' },
  { zone: 1, host: '10.0.0.12', port: 6201, device: 'sda', weight: 1, replicationHost: '10.1.0.1' },
  { zone: 12, host: '2001:db8::1', device: 'my_disk', weight: 2 },
  { region: 'eu', zone: 'west-1a', host: 'db-1.example', device: 'sdb', weight: 1 },
  { zone: 1, host: 'z7', device: 'sdb', weight: 1 },
  { zone: 1, host: 'z7', device: 'sdb_old', weight: 1 },
]);

test.for([
  ['d0', [0]],
  ['r0z0', [0]],
  ['z1', [1, 4, 5]],
  ['z1-', [1, 4, 5]],
  ['10.0.0.1', [0]],
  ['-10.0.0.1', [0]],
  ['r1z1-10.0.0.12:6201/sda', [1]],
  [':6201', [1]],
  ['R10.1.0.1', [1]],
  ['/sda', [0, 1]],
  ['_four', [0]],
  ['[2001:DB8:0::1]:6200', [2]],
  ['2001:db8::1', [2]],
  ['/my_disk', [2]],
  ['reuzwest-1a-DB-1.example/sdb', [3]],
  ['db-1.example', [3]],
  ['-z7/sdb', [4]],
  ['zone=1,device=sdb', [4]],
  [{ weight: 2 }, [2]],
])('%j', ([selector, ids]) => {
  expect(idsOf(selectDevices(devices, selector))).toEqual(ids);
});

test.for([
  ['z7', 'NO_MATCH'],
  ['10.0.0', 'NO_MATCH'],
  ['d0z1', 'NO_MATCH'],
  ['', 'BAD_INPUT'],
  ['colour=red', 'BAD_INPUT'],
  [{ hots: 'a typo must not match everything' }, 'BAD_INPUT'],
])('%j is refused', ([selector, code]) => {
  expect(errorOf(() => selectDevices(devices, selector)).code).toBe(code);
});

test('a selector that reads two ways is refused', () => {
  const twoWays = devices.map((device) => ({ ...device, meta: 'old' }));
  expect(errorOf(() => selectDevices(twoWays, '/sdb_old')).message).toMatch(/more than one way/);
});
