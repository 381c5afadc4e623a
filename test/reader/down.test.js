import { encodeRing, markDown, markUp, publishDevices } from 'ring-builder';
import { parseRing } from 'ring-reader';
import { expect } from 'vitest';
import { forged } from '../support/forgery.js';
import { built, errorOf, idsOf, readerOf } from '../support/rings.js';
import { test } from '../support/site.js';

const downIn = (ring) => ring.devices.filter(({ id }) => ring.isDown(id));
const up = built();
const down = publishDevices(markDown(up, { host: '10.1.1.2' }));

test('a client can tell which devices are down, and they keep their replicas', () => {
  const back = publishDevices(markUp(down, { host: '10.1.1.2' }));
  expect([up, down, back].map((builder) => idsOf(downIn(readerOf(builder))))).toEqual([[], [2, 3], []]);
  expect(readerOf(down).partitionsOf(2)).toEqual(readerOf(up).partitionsOf(2));
  expect([readerOf(down).isDown(999), errorOf(() => readerOf(down).isDown('2')).code]).toEqual([false, 'BAD_ARGUMENT']);
});

test('the state in the inventory reaches clients through sync', async ({ site, folder }) => {
  site.set('10.0.1.1/sda', { state: 'down' });
  await site.sync();
  expect(downIn(parseRing(folder.read('object.ring')))).toMatchObject([{ host: '10.0.1.1', device: 'sda' }]);
});

test.for([undefined, null, 7, { downIds: 'all' }])("a ring whose builder's section is %j still opens", (builder) => {
  const bytes = forged(encodeRing(down.ring), (fields) => {
    if (builder === undefined) delete fields.builder;
    else fields.builder = builder;
  });
  expect(downIn(parseRing(bytes))).toEqual([]);
});
