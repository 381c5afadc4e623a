import { mkdirSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { createBuilder, setWeight, updateBuilder } from 'ring-builder';
import { expect, vi } from 'vitest';
import { eventually, test } from '../support/harness.js';
import { built, range } from '../support/rings.js';
import { BIN, inRepository } from '../support/tools.js';

const reweigh = (builder) => setWeight(builder, 'd0', 7);

test('ten commands at once all take effect', async ({ folder }) => {
  await folder.save(createBuilder({ partPower: 8 }));
  const children = range(10).map((zone) =>
    folder.start(process.execPath, [BIN, 'add-device', 'x.builder', `z${zone}-10.0.0.${zone}/sda`, 100]),
  );
  expect(await Promise.all(children.map(({ ended }) => ended))).toEqual(range(10).fill(0));
  expect(
    folder
      .builder()
      .devices.map(({ zone }) => Number(zone))
      .sort(),
  ).toEqual(range(10));
  expect(Object.keys(folder.snapshot())).toEqual(['x.builder']);
});

test('the lock holds while its process is busy and silent, and ends with it', async ({ folder }) => {
  await folder.save(built());
  const program = `
    import { updateBuilder } from 'ring-builder';
    await updateBuilder(process.argv[1], () => { console.log('holding'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); });`;
  const holder = folder.start(process.execPath, ['--input-type=module', '-e', program, folder.path('x.builder')], {
    cwd: inRepository('test'),
  });
  await eventually(() => holder.output).toBe('holding\n');
  const [claim] = readdirSync(folder.path('x.builder.lock'));
  utimesSync(folder.path('x.builder.lock', claim), 0, 0);
  await expect(updateBuilder(folder.path('x.builder'), reweigh, { waitSeconds: 0.3 })).rejects.toMatchObject({
    code: 'BUSY',
    message: expect.stringContaining(`process ${holder.pid}`),
  });
  holder.kill('SIGKILL');
  await holder.ended;
  await updateBuilder(folder.path('x.builder'), reweigh, { waitSeconds: 0 });
  expect(folder.builder().devices[0].weight).toBe(7);
});

test('a claim from another machine counts until it has been silent for eight seconds', async ({ folder }) => {
  await folder.save(built());
  mkdirSync(folder.path('x.builder.lock'));
  const claim = folder.write('x.builder.lock/abc-1-1-elsewhere', '');
  let seconds = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => {
    seconds++;
    if (seconds < 20) utimesSync(claim, seconds, seconds);
    return 1000 * seconds;
  });
  await updateBuilder(folder.path('x.builder'), reweigh).finally(() => clock.mockRestore());
  expect(seconds).toBeGreaterThanOrEqual(28);
  expect(seconds).toBeLessThan(32);
});

test('a holder that was taken for dead writes nothing', async ({ folder }) => {
  await folder.save(built());
  const before = folder.snapshot();
  const stalled = (builder) => rmSync(folder.path('x.builder.lock'), { recursive: true }) ?? reweigh(builder);
  await expect(updateBuilder(folder.path('x.builder'), stalled)).rejects.toMatchObject({ code: 'BUSY' });
  expect(folder.snapshot()).toEqual(before);
});
