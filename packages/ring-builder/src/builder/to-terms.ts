import type { Device } from 'ring-reader/internal';
import { plainDevice } from '../model/device.js';
import { codeOf } from '../model/erasure-code.js';
import type { Warning } from '../notices/errors.js';
import { asWarning, BuilderError, orRefusal } from '../notices/errors.js';
import type { Layout } from '../placement/rules/layout.js';
import type { Terms } from '../placement/rules/terms.js';
import { type Builder, cellCountOf, type PublishedRing } from './builder.js';
import { correctionsOf, withCorrectedWeights } from './corrections.js';
import type { BuilderDevice } from './health.js';
import { isDead } from './health.js';
import { layoutOf } from './layouts.js';
import type { Settings } from './settings.js';

/** A device as a ring lists it. A removed one keeps its weight only in the builder, for an undo. */
export function asRingDevice(device: BuilderDevice): Device {
  return { ...plainDevice(device), weight: isDead(device) ? 0 : device.weight };
}

function termsUnder(settings: Settings, rest: Pick<Terms, 'devices' | 'partPower' | 'cellCount' | 'tolerance'>): Terms {
  const { overload, spread, spreadFloors, levels, rules } = settings;
  return { overload, spread, spreadFloors, levels, rules, code: codeOf(settings), ...rest };
}

/** The tolerance of the newest ring. It is given for each round, so no setting holds it. */
export function toleranceOf({ ring }: Builder): number {
  return ring?.provenance.tolerance ?? 0;
}

/** The terms that the next rebalance works towards. */
export function wantedTerms(builder: Builder, tolerance = toleranceOf(builder)): Terms {
  const { devices, partPower } = builder;
  return termsUnder(builder, {
    devices: withCorrectedWeights(devices.map(asRingDevice), correctionsOf(devices)),
    partPower,
    cellCount: cellCountOf(builder),
    tolerance,
  });
}

/** The terms that a ring was built to. */
export function publishedTerms({ devices, table: { partPower, cellCount }, provenance }: PublishedRing): Terms {
  return termsUnder(provenance, {
    devices: withCorrectedWeights(devices, provenance.corrections),
    partPower,
    cellCount,
    tolerance: provenance.tolerance,
  });
}

/** The layout, or else the reason why no table can be valid. */
export function tryLayout(terms: Terms): { layout?: Layout; obstacles: Warning[] } {
  const layout = orRefusal(() => layoutOf(terms));
  return layout instanceof BuilderError ? { obstacles: [asWarning(layout)] } : { layout, obstacles: [] };
}
