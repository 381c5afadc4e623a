// `ring-builder/schemes`. Everything exported here is kept working in every later release.

export { BuilderError } from '../notices/errors.js';
export type { BoundedLoads, MemberLease } from './bounded-loads.js';
export { createScheme, SCHEME_NAMES, type SchemeName, type SchemeOptions } from './catalogue.js';
export { type CompareOptions, type CompareReport, compareSchemes } from './compare.js';
export { jumpHash } from './jump.js';
export type { Maglev } from './maglev.js';
export type { SchemeResult } from './measure.js';
export { generateKeys } from './sample-keys.js';
export type { Member, Scheme, SchemeKey } from './scheme.js';
