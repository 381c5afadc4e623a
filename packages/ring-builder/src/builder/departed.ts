import type { Builder } from './builder.js';
import type { BuilderDevice } from './health.js';
import { asDraining } from './health.js';

// A drained device may leave the builder while the ring still names it as a source. It can die in that time. Declaring
// it dead brings it back among the builder's devices, as a dead one, until the next version has dropped it as a source.

/** The ring's sources that have left it alive, as the draining devices that they were. */
export function departedOf({ ring }: Pick<Builder, 'ring'>): BuilderDevice[] {
  return (ring?.inFlight?.departed ?? []).map((device) => asDraining({ ...device, state: 'active' }));
}

/** The devices that can be declared dead. */
export function mortalsOf(builder: Builder): BuilderDevice[] {
  return joined(builder.devices, departedOf(builder));
}

/** What to compare a builder's devices with: `earlier` ones, and the departed ones that it has taken back. */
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
