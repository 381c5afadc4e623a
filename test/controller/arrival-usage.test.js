import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { MeasuredSite, server } from '../support/measured-site.js';

/** A site with reports, whose new host has had its round, and whose disks were measured before any of it was copied. */
async function growing(folder) {
  const site = await MeasuredSite.start(folder, { fill: 0.6, sigma: 0.5 });
  site.replace('minPartHours: 1', 'minPartHours: 0');
  site.text += 'reports: reports.csv\n';
  const before = site.bytesByDisk();
  site.add([1, 2, 3].flatMap((zone) => server(zone, 4)));
  await site.sync({ confirmed: true });
  site.report = () => {
    const rows = site.disks.map(({ host }) => `object,${host},${site.ring('object').version}\n`);
    folder.write('reports.csv', `ring,host,version\n${rows.join('')}`);
  };
  return { site, before };
}

test('figures from before the reports are of data on the move, even once a version has ended the moves', async ({
  folder,
}) => {
  const { site, before } = await growing(folder);
  site.measure(before);
  const fillOfNewDisk = async () =>
    (await site.sync()).rings[0].fill.disks.find(({ host }) => host === '10.0.1.4').after;
  expect(await fillOfNewDisk()).toBeCloseTo(0.45, 1);
  site.report();
  await site.sync();
  expect(site.ring('object').inFlight).toBeUndefined();
  expect(await fillOfNewDisk()).toBeCloseTo(0.45, 1);
});

test('evening out waits for a measurement from after the reports', async ({ folder }) => {
  const { site } = await growing(folder);
  site.replace('partPower: 10', 'partPower: 10, evenFill: 1%');
  const movesAfterMeasuring = async () => {
    site.measure();
    return (await site.sync()).rings[0].moves;
  };
  expect(await movesAfterMeasuring()).toBe(0);
  site.report();
  expect(await movesAfterMeasuring()).toBe(0);
  expect(await movesAfterMeasuring()).toBeGreaterThan(0);
});
