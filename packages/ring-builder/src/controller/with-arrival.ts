import type { Builder } from '../builder/builder.js';
import { absentIdsOf } from '../builder/health.js';
import { lockPartitions } from '../builder/locks.js';
import type { ServedRing } from '../builder/swift-passes.js';
import { clientsIn } from '../cluster-file/clients.js';
import type { WantedRing } from '../cluster-file/cluster.js';
import { marking } from '../collections.js';
import { diskKey } from '../model/device.js';
import type { DiskReports } from '../model/disk-reports.js';
import { provesNothing } from '../model/disk-reports.js';
import { valueIfPresent } from '../model/input.js';
import { meansUnreachable } from '../model/states.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, warningsFrom } from '../notices/errors.js';
import type { RingReports } from '../operations/settle-moves.js';
import { expectReports, takeReports } from '../operations/take-reports.js';
import { counted, quoted } from '../text/words.js';
import type { ClusterRing, RingState } from './ring-state.js';
import { isPublishedBehind } from './ring-state.js';
import type { StoredRing } from './snapshot.js';

// What `published` and `reports` add to a run. They are taken in before anything is proposed, so that every later
// step, held or not, finds the same moves in flight in the builder.

/** `others` are the cluster's rings, as one daemon of Swift serves several. */
export function withArrivalNews(
  stored: RingState,
  wanted: WantedRing,
  reports: DiskReports | undefined,
  now: number,
  others: readonly StoredRing[] = [],
): RingState {
  const seen = withPublished(stored, wanted.fileKeys.published, now);
  return reports ? withReports({ wanted, stored: seen }, reports, others, now) : seen;
}

function withPublished(stored: RingState, place: string | undefined, now: number): RingState {
  const { before, fault, isUnpublished } = stored;
  if (!before) return stored;
  const isKeyLost = place === undefined && before.fileKeys.published !== undefined;
  // If it is unknown what the nodes have, they may have heard of no listed move.
  if (stored.isFaultOfPublished || isKeyLost) return { ...stored, before: withListedLocked(before, now) };
  if (fault || place === undefined || stored.publishedVersion === undefined) return stored;
  if (isUnpublished && before.seenPublishedAt === place) {
    const cause = `This ring was at ${quoted(place)}, but is not there now, so it is not known which ring the nodes have`;
    const lost = new BuilderError('IO', `${cause}. If this builder is the newest, \`publish\` its ring again.`);
    const unknown = { before: withListedLocked(before, now), publishedVersion: undefined, warnings: [] };
    return { ...stored, ...unknown, fault: lost, isFaultOfPublished: true };
  }
  const seen = isUnpublished || before.seenPublishedAt === place ? before : { ...before, seenPublishedAt: place };
  if (!isPublishedBehind(stored)) return { ...stored, before: seen, isNewlySeen: seen !== before };
  // An unpublished ring takes no edits, so note the key here. Otherwise deleting it would end the pause without a hold.
  const isUnguarded = seen.strict && seen.fileKeys.published === undefined;
  const guarded = isUnguarded ? { ...seen, fileKeys: { ...seen.fileKeys, published: place } } : seen;
  const locked = withListedLocked(guarded, now);
  return { ...stored, before: locked, hasNews: locked !== seen };
}

/** Moves that no node has heard of have not begun, however long ago the last run was. */
function withListedLocked(builder: Builder, now: number): Builder {
  const listed = marking(new Uint8Array(2 ** builder.partPower), builder.ring?.inFlight?.partition);
  return builder.minPartHours > 0 ? lockPartitions(builder, listed, now) : builder;
}

/** The file's clients, and those that a strict builder remembers until their loss has consent. */
export function clientsOf({ wanted, stored }: ClusterRing): string[] {
  return clientsIn({ ...stored.before?.fileKeys, ...wanted.fileKeys });
}

/** One ring's part of the reports. */
export function reportsOnRing(ring: ClusterRing, reports: DiskReports): RingReports {
  const { wanted, stored } = ring;
  const { name } = wanted;
  return {
    name,
    md5s: stored.ringMd5s,
    versions: reports.versions.filter((row) => row.ring === name || row.ring === stored.before?.id),
    servers: reports.servers,
    hosts: reports.hosts,
    clients: clientsOf(ring),
    awayDisks: new Set(wanted.devices.filter(({ state }) => meansUnreachable(state)).map(diskKey)),
  };
}

/** Whether the reports should list every disk of the ring. A store's own rows say nothing of mounts or ring files. */
export function expectsMounts({ swiftFormat }: Builder, { versions }: RingReports): boolean {
  return swiftFormat !== null && versions.length === 0;
}

function servedRingsIn(rings: readonly StoredRing[]): ServedRing[] {
  return rings.flatMap(({ name, builder }) => {
    const { ring, swiftFormat, erasureCode } = valueIfPresent(builder) ?? {};
    return ring && swiftFormat
      ? { name, devices: ring.devices, awayIds: new Set(absentIdsOf(ring)), isCoded: erasureCode !== null }
      : [];
  });
}

function withReports(ring: ClusterRing, reports: DiskReports, all: readonly StoredRing[], now: number): RingState {
  const { wanted, stored } = ring;
  const { before, fault } = stored;
  if (!before || fault) return stored;
  const {
    builder,
    arrived,
    counted: byFolders,
    premature,
    overruled,
  } = takeReports(
    expectReports(before, now),
    {
      ...reportsOnRing(ring, reports),
      others: servedRingsIn(all.filter(({ name }) => name !== wanted.name)),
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
    warnings: [
      ...stored.warnings,
      ...warningsFrom({
        REPORT_FROM_THE_FUTURE: provesNothing(causes),
        REPORT_OVERRULED: provesNothing(
          overruled.map(({ source, host }) => `${source}: ${quoted(host)} sends host reports, and only those count.`),
        ),
        REBUILD_UNPROVEN:
          byFolders > 0 &&
          `The rebuild of ${counted(byFolders, 'partition')} counts as arrived, as each receiver has as many suffix folders as the other owners. That those folders are full is unproven, as some host reports have no passes. Let the probe read Swift's recon cache, or keep \`minPartHours\` at the time that a rebuild takes.`,
      }),
    ],
  };
}

export function warnOfOtherRings(reports: DiskReports | undefined, rings: readonly ClusterRing[]): Warning[] {
  const known = new Set(rings.flatMap(({ wanted, stored }) => [wanted.name, stored.before?.id]));
  const causes = (reports?.versions ?? [])
    .filter(({ ring }) => !known.has(ring))
    .map(({ source, ring }) => `${source}: The cluster file has no ring ${quoted(ring)}.`);
  return warningsFrom({ REPORT_OF_NO_RING: provesNothing(causes) });
}
