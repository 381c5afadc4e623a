import { isDeepStrictEqual } from 'node:util';
import type { Device } from 'ring-reader/internal';
import { plainDevice } from '../model/device.js';
import type { Layout } from '../placement/rules/layout.js';
import { createLayout } from '../placement/rules/layout.js';
import type { Terms } from '../placement/rules/terms.js';
import { differingFields } from './device-changes.js';

// A layout of thousands of devices is slow to make, and the review, the solver and the report of one run all ask for the
// same few. So the latest are kept, and found again by the contents of their terms.

/** Enough for the old and the new terms of several rings. */
const MOST_KEPT = 12;

const recent: Layout[] = [];

/** Like `createLayout`. The result is shared, and must not be changed. */
export function layoutOf(terms: Terms): Layout {
  const known = recent.find((layout) => areSameTerms(layout.terms, terms));
  if (known) return known;
  const layout = createLayout({ ...terms, devices: terms.devices.map(plainDevice) });
  recent.unshift(layout);
  recent.splice(MOST_KEPT);
  return layout;
}

function areSameTerms({ devices, ...settings }: Terms, { devices: others, ...otherSettings }: Terms): boolean {
  const isSame = (device: Device, place: number): boolean =>
    device.id === others[place].id && differingFields(device, others[place]).length === 0;
  return devices.length === others.length && isDeepStrictEqual(settings, otherSettings) && devices.every(isSame);
}
