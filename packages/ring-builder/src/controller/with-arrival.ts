import { createHash } from 'node:crypto';
import type { Builder } from '../builder/builder.js';
import { lockPartitions } from '../builder/locks.js';
import type { WantedRing } from '../cluster-file/parse.js';
import { marking } from '../collections.js';
import { provesNothing } from '../io/report-files.js';
import { diskKey } from '../model/device.js';
import type { DiskReports } from '../model/disk-reports.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, warningsFrom } from '../notices/errors.js';
import { expectReports, takeReports } from '../operations/take-reports.js';
import { quoted } from '../text/words.js';
import type { Stored } from './stored.js';
import { isPublishedBehind } from './stored.js';

// What `published` and `reports` add to a run. They are taken in before anything is proposed, so that every later
// step, held or not, finds the same moves in flight in the builder.

export function withArrivalNews(
  stored: Stored,
  wanted: WantedRing,
  reports: DiskReports | undefined,
  now: number,
): Stored {
  const seen = withPublished(stored, wanted.fileKeys.published, now);
  return reports ? withReports(seen, wanted, reports, now) : seen;
}

function withPublished(stored: Stored, place: string | undefined, now: number): Stored {
  const { before, fault, isUnpublished } = stored;
  if (!before || fault || place === undefined || stored.publishedVersion === undefined) return stored;
  if (isUnpublished && before.seenPublishedAt === place) {
    const cause = `This ring was at ${quoted(place)}, but is not there now, so it is not known which ring the nodes have`;
    const lost = new BuilderError('IO', `${cause}. If this builder is the newest, \`publish\` its ring again.`);
    return { ...stored, publishedVersion: undefined, fault: lost, isFaultOfPublished: true, warnings: [] };
  }
  const seen = isUnpublished || before.seenPublishedAt === place ? before : { ...before, seenPublishedAt: place };
  if (!isPublishedBehind(stored)) return { ...stored, before: seen, isNewlySeen: seen !== before };
  // A paused ring takes no edit, but losing the key must not end the pause unnoticed.
  const isUnguarded = seen.strict && seen.fileKeys.published === undefined;
  const guarded = isUnguarded ? { ...seen, fileKeys: { ...seen.fileKeys, published: place } } : seen;
  // Moves that no node has heard of have not begun, however long ago the last run was.
  const listed = marking(new Uint8Array(2 ** before.partPower), before.ring?.inFlight?.partition);
  const locked = before.minPartHours > 0 ? lockPartitions(guarded, listed, now) : guarded;
  return { ...stored, before: locked, hasNews: locked !== seen };
}

function withReports(stored: Stored, { name, devices }: WantedRing, reports: DiskReports, now: number): Stored {
  const { before, fault } = stored;
  if (!before || fault) return stored;
  const expecting = expectReports(before, now);
  const { builder, arrived, premature } = takeReports(
    expecting,
    {
      versions: reports.versions.filter(({ ring }) => ring === name || ring === before.id),
      servers: reports.servers,
      awayDisks: new Set(devices.filter(({ state }) => state === 'down' || state === 'failed').map(diskKey)),
      md5s: reports.servers.size > 0 ? (stored.swiftFiles ?? []).map(md5Of) : [],
    },
    now,
  );
  const causes = premature.map(({ source, version }) =>
    version > (before.ring?.version ?? 0)
      ? `${source}: There is no version ${version} yet.`
      : `${source}: It named version ${version} before that existed. Delete the row, and let a run pass.`,
  );
  return {
    ...stored,
    before: builder,
    hasNews: stored.hasNews || builder !== before,
    arrivedPartitions: arrived,
    warnings: [...stored.warnings, ...warningsFrom({ REPORT_FROM_THE_FUTURE: provesNothing(causes) })],
  };
}

function md5Of(bytes: Uint8Array): string {
  return createHash('md5').update(bytes).digest('hex');
}

export function warnOfOtherRings(
  reports: DiskReports | undefined,
  rings: readonly { wanted: WantedRing; stored: { before: Builder | null } }[],
): Warning[] {
  const known = new Set(rings.flatMap(({ wanted, stored }) => [wanted.name, stored.before?.id]));
  const causes = (reports?.versions ?? [])
    .filter(({ ring }) => !known.has(ring))
    .map(({ source, ring }) => `${source}: The cluster file has no ring ${quoted(ring)}.`);
  return warningsFrom({ REPORT_OF_NO_RING: provesNothing(causes) });
}
