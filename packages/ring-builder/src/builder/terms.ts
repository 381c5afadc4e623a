import type { Device } from 'ring-reader/internal';
import { plainDevice } from '../cluster/device.js';
import { BuilderError } from '../errors.js';
import { createLayout, type Layout, type Terms } from '../placement/rules/layout.js';
import { counted } from '../words.js';
import { type Builder, type BuilderDevice, cellCountOf, type PublishedRing } from './builder.js';

/** A device as a ring lists it. A removed one keeps its weight only in the builder, for an undo. */
export function asRingDevice(device: BuilderDevice): Device {
  return { ...plainDevice(device), weight: device.state === 'removed' ? 0 : device.weight };
}

/** The rules that the next rebalance works towards. */
export function wantedTerms(builder: Builder, tolerance = 0): Terms {
  const { devices, partPower, overload } = builder;
  return { devices: devices.map(asRingDevice), partPower, cellCount: cellCountOf(builder), overload, tolerance };
}

/** The rules that a ring was built to. */
export function publishedTerms({ devices, table, provenance: { overload, tolerance } }: PublishedRing): Terms {
  return { devices, partPower: table.partPower, cellCount: table.cellCount, overload, tolerance };
}

/** Says why no table can exist, if none can. */
export function describeShortage({ devices, partPower, cellCount }: Terms): string | undefined {
  const replicas = cellCount / 2 ** partPower;
  const needed = Math.ceil(replicas);
  const usable = devices.filter(({ weight }) => weight > 0).length;
  if (usable >= needed) return undefined;
  const need = `A replica count of ${Number(replicas.toFixed(4))} needs at least ${counted(needed, 'device')} with weight`;
  const wayOut = `Add ${counted(needed - usable, 'device')}${usable > 0 ? ', or lower the count with `set-replicas`' : ''}`;
  return `${need}, and there ${usable === 1 ? 'is' : 'are'} ${usable}. ${wayOut}.`;
}

export function requireLayout(terms: Terms): Layout {
  const shortage = describeShortage(terms);
  if (shortage) throw new BuilderError('TOO_FEW_DEVICES', shortage);
  return createLayout(terms);
}

export function layoutIfAny(terms: Terms): Layout | undefined {
  return describeShortage(terms) ? undefined : createLayout(terms);
}
