import { OF_RUNS } from './codes/controller.js';
import type { ERRORS } from './codes/errors.js';
import { OF_EVIDENCE } from './codes/evidence.js';
import { OF_INVENTORIES } from './codes/inventory.js';
import { OF_PLACEMENT } from './codes/placement.js';
import { OF_CHANGES } from './codes/review.js';
import { OF_SWIFT } from './codes/swift.js';
import type { Notice, Trait } from './notice.js';

// Every code of a warning, a finding or an error. A code is public: once released, it keeps its name and meaning.

export const NOTICES = { ...OF_CHANGES, ...OF_INVENTORIES, ...OF_PLACEMENT, ...OF_EVIDENCE, ...OF_SWIFT, ...OF_RUNS };

/** Why an operation was refused. The codes are stable; the messages may be reworded. */
export type BuilderErrorCode = keyof typeof ERRORS;

/** An error that costs only one ring is given as a warning, under its own code. */
export type NoticeCode = keyof typeof NOTICES | BuilderErrorCode;

export type FindingCode = {
  [Code in keyof typeof NOTICES]: (typeof NOTICES)[Code] extends { kind: string } ? Code : never;
}[keyof typeof NOTICES];

export function hasTrait({ code }: { code: NoticeCode }, trait: Trait): boolean {
  const notices: Partial<Record<NoticeCode, Notice>> = NOTICES;
  return notices[code]?.traits?.includes(trait) ?? false;
}
