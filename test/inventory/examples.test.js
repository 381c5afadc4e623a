import { readFileSync } from 'node:fs';
import { parseInventory } from 'ring-builder';
import { expect, test } from 'vitest';
import { inRepository } from '../support/tools.js';
import { WITH_RACKS } from './support.js';

test("the manual's examples are read without a warning", () => {
  const page = readFileSync(inRepository('docs/inventories.md'), 'utf8');
  const blocks = page.slice(page.indexOf('## Fields')).matchAll(/^```(?:csv|text|yaml)\n(.*?)^```/gms);
  const inventories = Array.from(blocks, ([, text]) => parseInventory(text, WITH_RACKS));
  expect(inventories.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(inventories.map(({ devices }) => devices.length)).toEqual([1, 1, 2, 1, 202, 200, 24]);
});
