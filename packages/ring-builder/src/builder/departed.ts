import { indexById } from 'ring-reader/internal';
import type { Builder } from './builder.js';
import { withSerialOf } from './device-notes.js';
import type { BuilderDevice } from './health.js';
import { asDraining } from './health.js';

// A drained device may leave the builder while the ring still names it as a source. In that time it can die, or its drain
// can be undone. Either brings it back among the builder's devices, under its old id.

/** The ring's sources that have left it alive, as the draining devices that they were. */
export function departedOf({ ring, formerDevices = [] }: Pick<Builder, 'ring' | 'formerDevices'>): BuilderDevice[] {
  const departed = ring?.inFlight?.departed ?? [];
  const former = indexById(departed.length > 0 ? formerDevices : []);
  return departed.map((device) => asDraining(withSerialOf(former[device.id], { ...device, state: 'active' as const })));
}

/** The builder's devices, and the drained ones that the ring still names as sources. */
export function mortalsOf(builder: Builder): BuilderDevice[] {
  return joined(builder.devices, departedOf(builder));
}

/** The `earlier` devices, plus the departed ones that the builder has taken back, so that those do not count as new. */
export function withTakenBack(earlier: readonly BuilderDevice[], builder: Builder): readonly BuilderDevice[] {
  const departed = departedOf(builder);
  if (departed.length === 0) return earlier;
  const ids = new Set(builder.devices.map(({ id }) => id));
  return joined(
    earlier,
    departed.filter(({ id }) => ids.has(id)),
  );
}

function joined(devices: readonly BuilderDevice[], more: readonly BuilderDevice[]): BuilderDevice[] {
  const ids = new Set(devices.map(({ id }) => id));
  return [...devices, ...more.filter(({ id }) => !ids.has(id))].sort((left, right) => left.id - right.id);
}
