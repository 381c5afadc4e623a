import { readFileSync } from 'node:fs';
import { parseInventory } from 'ring-builder';
import { expect, test } from 'vitest';
import { inRepository } from '../support/tools.js';
import { WITH_RACKS } from './support.js';

test("the manual's examples are read without a warning", () => {
  const page = readFileSync(inRepository('docs/inventories.md'), 'utf8');
  const blocks = page.matchAll(/^```(?:csv|yaml)\n(.*?)^```/gms);
  const inventories = Array.from(blocks, ([, text]) => parseInventory(text, WITH_RACKS));
  expect(inventories.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(inventories.map(({ devices }) => devices.length)).toEqual([2, 3, 224]);
  const disksOf = (wanted) => inventories[2].devices.filter(({ host }) => host === wanted);
  expect(disksOf('10.1.1.4').map(({ weight }) => weight)).toEqual(new Array(20).fill(16).with(2, 20));
  expect(disksOf('10.1.1.7').flatMap(({ state }) => state ?? [])).toEqual(['failed', 'draining', 'draining']);
  expect(disksOf('10.1.1.11').at(-1)).toMatchObject({ device: 'sdz1', port: 6033 });
});
