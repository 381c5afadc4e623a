import { badInput } from '../notices/errors.js';
import { listed, quoted } from '../text/words.js';
import { type BoundedLoads, type BoundedLoadsOptions, boundedLoads } from './bounded-loads.js';
import { type FixedPartitionOptions, fixedPartition } from './fixed-partition.js';
import { jump } from './jump.js';
import { type Maglev, type MaglevOptions, maglev } from './maglev.js';
import { modulo } from './modulo.js';
import { type MultiProbeOptions, multiProbe } from './multi-probe.js';
import { rendezvous } from './rendezvous.js';
import type { Scheme } from './scheme.js';
import { virtualNode } from './virtual-node.js';

/** Each scheme takes the options that it knows. */
export type SchemeOptions = BoundedLoadsOptions & MultiProbeOptions & MaglevOptions & FixedPartitionOptions;

export const SCHEME_NAMES = Object.freeze([
  'modulo',
  'virtual-node',
  'jump',
  'multi-probe',
  'maglev',
  'bounded-loads',
  'rendezvous',
  'fixed-partition',
] as const);
export type SchemeName = (typeof SCHEME_NAMES)[number];

const MAKERS: Record<SchemeName, (options: SchemeOptions) => Scheme> = {
  modulo,
  'virtual-node': virtualNode,
  jump,
  'multi-probe': multiProbe,
  maglev,
  'bounded-loads': boundedLoads,
  rendezvous,
  'fixed-partition': fixedPartition,
};

/** Makes a scheme without members. */
export function createScheme(name: 'bounded-loads', options?: SchemeOptions): BoundedLoads;
export function createScheme(name: 'maglev', options?: SchemeOptions): Maglev;
export function createScheme(name: SchemeName, options?: SchemeOptions): Scheme;
export function createScheme(name: SchemeName, options: SchemeOptions = {}): Scheme {
  if (!SCHEME_NAMES.includes(name)) {
    throw badInput(`There is no scheme ${quoted(name)}. There are ${listed(SCHEME_NAMES, SCHEME_NAMES.length)}.`);
  }
  return MAKERS[name](options);
}
