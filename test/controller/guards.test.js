// Guards that only a rare meeting of two troubles calls on.
import { loadUsage } from 'ring-builder';
import { expect } from 'vitest';
import { hoursLater, rowsOf } from '../support/rings.js';
import { codesIn, server } from '../support/site.js';
import { test } from '../support/site-in-memory.js';

test('--allow-data-loss gives nothing up while some of the deaths still wait for consent', async ({ site }) => {
  const before = rowsOf(site.builders.object);
  for (const dead of ['10.0.1.', '10.0.2.1/', '10.0.3.1/sda']) site.set(dead, { state: 'failed' });
  const { held, rings } = await site.sync({ allowDataLoss: true });
  const { unreadablePartitions, moves } = rings[1];
  expect([held, moves > 0, unreadablePartitions.length > 0]).toEqual([true, true, true]);
  const after = rowsOf(site.builders.object);
  for (const partition of unreadablePartitions) expect(after[partition]).toEqual(before[partition]);
});

test('a repair beside a hold does not take back a disk that has been away for over a week', async ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'down' });
  await site.sync();
  site.hour += 8 * 24;
  site.set('10.0.1.1/sda', { state: '' });
  site.set('10.0.2.1/sda', { state: 'failed' });
  const { objections, rings } = await site.sync();
  expect(codesIn(objections)).toEqual(['DELETED_DATA_MAY_RETURN']);
  expect(rings[1]).toMatchObject({ repaired: [{ host: '10.0.2.1' }], down: [{ address: '10.0.1.1:6200/sda' }] });
});

test('a hold for fill outlasts a faulty file and the loss of the figures', async ({ site }) => {
  const measure = async (disks) => {
    const rows = disks.map(({ host, device }) => `${host},${device},${host === '10.0.4.9' ? 7.1 : 2}TB,8TB\n`);
    site.usage = await loadUsage(`host,device,used,size\n${rows.join('')}`, { measuredAt: hoursLater(site.hour + 1) });
  };
  site.replace('rings:', 'usage: usage.csv\nrings:');
  const old = site.disks;
  // The new host's disks are full of something else.
  site.add(server(4, 9));
  await measure(site.disks);
  expect(codesIn((await site.sync()).objections)).toEqual(['PAST_MAX_FILL']);

  const { text } = site;
  site.replace('partPower', 'partPowr');
  expect((await site.sync()).rings[0].fault.code).toBe('BAD_INVENTORY');
  site.text = text;
  await measure(old);
  expect(codesIn((await site.sync()).objections)).toEqual(['FILL_UNKNOWN']);
});
