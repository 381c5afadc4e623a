import * as rings from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { errorOf } from '../support/rings.js';
import { WITH_RACKS } from './support.js';

const [COMPOSED, DECOMPOSED] = ['Süd'.normalize('NFC'), 'Süd'.normalize('NFD')];
const BOTH_WAYS = [
  [COMPOSED, DECOMPOSED],
  [DECOMPOSED, COMPOSED],
];

const disk = (label, host) => ({ region: label, zone: label, host, device: 'a', weight: 1, labels: { rack: label } });
const ruleFor = (label, max = 1) => ({ level: 'host', where: { zone: label }, max });
const blank = () => rings.createBuilder({ partPower: 3, replicas: 2, ...WITH_RACKS });
const spellingsIn = ({ devices }) => [
  ...new Set(devices.flatMap(({ region, zone, labels }) => [region, zone, labels.rack])),
];

function listing(...labels) {
  const rows = labels.map((label, number) => `${label},${label},${label},h${number},a,1`);
  return rings.parseInventory(['region,zone,rack,host,device,weight', ...rows].join('\n'), WITH_RACKS).devices;
}

/** Earlier releases stored a label as it was given. This one has been through a file. */
function storedWith(label) {
  const builder = rings.applyInventory(blank(), listing('x', 'x'));
  const devices = builder.devices.map((device) => ({ ...device, ...disk(label, device.host) }));
  const published = rings.rebalance({ ...builder, devices, rules: [ruleFor(label)] }).builder;
  return rings.parseFile(rings.encodeBuilder(published)).builder;
}

test('two spellings in one inventory, or in one command, are one label', () => {
  expect(spellingsIn(rings.applyInventory(blank(), listing(DECOMPOSED, COMPOSED)))).toEqual([COMPOSED]);
  expect(spellingsIn(rings.addDevices(blank(), [disk(DECOMPOSED, 'a'), disk(COMPOSED, 'b')]))).toEqual([COMPOSED]);
});

test.for(BOTH_WAYS)('a builder keeps its spelling, whichever comes in: %#', ([own, other]) => {
  const builder = storedWith(own);
  expect(spellingsIn(builder)).toEqual([own]);
  expect(rings.rebalance(builder).report.moves).toBe(0);
  for (const label of [own, other]) {
    expect(rings.applyInventory(builder, listing(label, label))).toBe(builder);
    expect(rings.setInfo(builder, 'd0', { zone: label, labels: { rack: label } })).toBe(builder);
    expect(rings.configure(builder, { rules: [ruleFor(label)] })).toBe(builder);
    expect(spellingsIn(rings.addDevices(builder, [disk(label, 'new')]))).toEqual([own]);
    expect(rings.setRule(builder, ruleFor(label, 2)).rules).toEqual([ruleFor(own, 2)]);
    expect(rings.clearRules(builder, ruleFor(label)).rules).toEqual([]);
  }
});

test.for(BOTH_WAYS)('every form of selector takes either spelling: %#', ([own, other]) => {
  const { devices } = storedWith(own);
  for (const selector of [`z${other}`, `r${other}z${other}`, `${other}/${other}`, `rack=${other}`, { zone: other }]) {
    expect(rings.selectDevices(devices, selector)).toHaveLength(2);
  }
});

test.for(BOTH_WAYS)('a rule binds devices that come later in the other spelling: %#', ([first, later]) => {
  const ruled = rings.configure(blank(), { rules: [{ level: 'zone', where: { zone: first }, max: 1 }] });
  const builder = rings.addDevices(ruled, [disk(later, 'a'), disk(later, 'b')]);
  expect(errorOf(() => rings.rebalance(builder)).code).toBe('RULES_CLASH');
});
