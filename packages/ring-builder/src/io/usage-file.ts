import { dirname } from 'node:path';
import type { ProofOfPresence } from '../analysis/fill/absences.js';
import { withMeasuredAbsences } from '../analysis/fill/absences.js';
import type { MeasuredRing } from '../analysis/fill/disks.js';
import { measuredVersionOf } from '../analysis/fill/disks.js';
import type { Builder } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import type { Usage } from '../model/usage.js';
import { unreadUsage } from '../model/usage.js';
import { unlessRefused, type Warning } from '../notices/errors.js';
import { readEvidence } from './evidence-files.js';
import { readVersion } from './history.js';
import { withKnownAge } from './usage-notes.js';

/** Gives a warning in place of an error, as a broken usage must not stop a repair. */
export async function tryReadUsage(path: string | undefined): Promise<{ usage?: Usage; warnings: Warning[] }> {
  const { usage } = await readEvidence({ usage: path });
  if (usage.status === 'lost') return { usage: unreadUsage(String(path)), warnings: [usage.reason] };
  return usage.status === 'present' ? { usage: usage.value, warnings: [] } : { warnings: [] };
}

/** The builder, with the version that was the newest when the disks were measured, if the history has that earlier one. */
export function asMeasured(path: string, builder: Builder, usage: Usage, now: number | undefined): MeasuredRing {
  const version = measuredVersionOf(builder, usage, now);
  const ring = version === undefined ? undefined : unlessRefused(() => readVersion(path, version));
  return { builder, measuredRing: ring?.id === builder.id ? ring : undefined };
}

/** The builder at that path, in which the disks are down that the usage, if there is any, says are absent. */
export function withAbsencesIn(
  given: Usage | undefined,
  path: string,
  builder: Builder,
  proof?: ProofOfPresence,
): { builder: Builder; warnings: Warning[] } {
  if (!given) return { builder, warnings: [] };
  const [usage, now] = [withKnownAge(given, dirname(path)), secondsOf()];
  const { builders, warnings } = withMeasuredAbsences([asMeasured(path, builder, usage, now)], usage, now, proof);
  return { builder: builders[0], warnings };
}
