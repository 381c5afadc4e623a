import { readFileSync } from 'node:fs';
import { parseInventory } from 'ring-builder';
import { errorOf } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

export const WITH_RACKS = { levels: ['region', 'zone', 'rack', 'host'] };

export const fixture = (name) => readFileSync(inRepository(`test/fixtures/inventories/${name}`));
export const devicesIn = (source, options) => parseInventory(source, options).devices;
export const refusal = (source, options) => errorOf(() => parseInventory(source, { name: 'in', ...options })).message;

/** The messages by code. */
export const warningsOf = (source, options) =>
  Object.fromEntries(parseInventory(source, options).warnings.map(({ code, message }) => [code, message]));

/** Inventories refuse a device that is named like a branch of `lsblk`'s tree. */
export const isNoBranch = (name) => !/^[| ]*[|`]-\w/.test(name);
