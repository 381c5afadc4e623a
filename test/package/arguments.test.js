import * as library from 'ring-builder';
import { expect, onTestFinished, vi } from 'vitest';
import { test } from '../support/harness.js';
import { built, errorOf, host } from '../support/rings.js';

const rings = { ...library };
const builder = built();
const throughJson = (value) => JSON.parse(JSON.stringify(value));
const REFUSAL = { code: 'BAD_INPUT', message: expect.stringMatching(/through JSON.*encodeBuilder.*parseFile/) };

test('every function that works on a builder or a ring refuses one that has been through JSON', () => {
  const others = /Error$|^(parse|load|read|format|select|create|import|recover|save|update|inventoryOf)|Cluster$/;
  const names = Object.keys(rings).filter((name) => !others.test(name));
  expect(names.length).toBeGreaterThan(30);
  for (const name of [...names, 'describeCluster']) {
    for (const argument of [builder, builder.ring, { object: builder }])
      expect(
        errorOf(() => rings[name](throughJson(argument))),
        name,
      ).toMatchObject(REFUSAL);
  }
});

test('nor is one saved, and the advice works', async ({ folder }) => {
  await expect(folder.save(throughJson(builder))).rejects.toMatchObject(REFUSAL);
  await folder.save(builder);
  const grow = (current) => rings.rebalance(rings.addDevices(current, host(1, 9, 1))).builder;
  const before = folder.snapshot();
  await expect(
    rings.updateBuilder(folder.path('x.builder'), (current) => throughJson(grow(current))),
  ).rejects.toMatchObject(REFUSAL);
  expect(folder.snapshot()).toEqual(before);
  for (const copy of [rings.parseFile(rings.encodeBuilder(builder)).builder, structuredClone(builder)])
    expect(grow(copy).ring.table).toEqual(grow(builder).ring.table);
});

test('an option that is nearly a known one draws a warning, and no other does', async ({ folder }) => {
  const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => emitted.mockRestore());
  const unknownIn = ({ warnings }) =>
    warnings.filter(({ code }) => code === 'UNKNOWN_OPTION').map(({ message }) => message);

  expect(unknownIn(rings.rebalance(builder, { maxMoves: 1, requestId: 7, dryRun: false }).report)).toEqual([]);
  expect(emitted).not.toHaveBeenCalled();

  const message = 'rebalance has no option "maxMove", and ignores it. Did you mean "maxMoves"?';
  expect(unknownIn(rings.rebalance(builder, { maxMove: 1 }).report)).toEqual([message]);
  expect(rings.createBuilder({ partPower: 4, min_part_hours: 24 }).minPartHours).toBe(1);
  await folder.save(builder);
  expect(
    unknownIn(await rings.updateBuilder(folder.path('x.builder'), (same) => same, { Now: new Date() })),
  ).toHaveLength(1);
  expect(emitted.mock.calls).toEqual([
    [message, { code: 'UNKNOWN_OPTION' }],
    [expect.stringMatching(/^createBuilder .*"min_part_hours".*"minPartHours"/), { code: 'UNKNOWN_OPTION' }],
    [expect.stringMatching(/^updateBuilder .*"Now".*"now"/), { code: 'UNKNOWN_OPTION' }],
  ]);
});
