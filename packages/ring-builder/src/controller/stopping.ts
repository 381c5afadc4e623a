import { indexById } from 'ring-reader/internal';
import { withMeasuredAbsences } from '../analysis/fill/absences.js';
import type { NamedBuilders } from '../analysis/stopping/ok-to-stop.js';
import type { Builder } from '../builder/builder.js';
import { givenSeconds, isoTime, secondsOf } from '../builder/clock.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDead, isDead, isDown, isInService, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import { isChangingPartPower } from '../builder/in-flight.js';
import { disksLackingData } from '../builder/lacking-data.js';
import { type Match, readdressedIn } from '../builder/match-inventory.js';
import { obstacleOfReport, obstacleOfTime, sightDisks } from '../builder/sightings.js';
import type { WantedRing } from '../cluster-file/cluster.js';
import { errorOf } from '../cluster-file/cluster.js';
import { editToMatch } from '../cluster-file/edit-to-match.js';
import { named } from '../model/device.js';
import type { DiskReports } from '../model/disk-reports.js';
import { serverKey } from '../model/disk-reports.js';
import { reasonIfLost } from '../model/input.js';
import { meansDead, meansDown } from '../model/states.js';
import type { BuilderErrorCode } from '../notices/catalogue.js';
import { hasTrait } from '../notices/catalogue.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, onceEach, warningsFrom } from '../notices/errors.js';
import type { RingReports } from '../operations/settle-moves.js';
import type { Finding } from '../review/finding.js';
import { absentUnderNewAddress } from '../review/renumbering.js';
import { doubtsIn } from '../review/rows.js';
import { say, wordingOf } from '../text/wording.js';
import { listed } from '../text/words.js';
import type { RunOptions } from './options.js';
import { propose } from './proposal.js';
import type { ClusterRing, RingState } from './ring-state.js';
import { measuredRingOf, noBuilderAt } from './ring-state.js';
import { ringsIn } from './rings.js';
import type { ClusterSnapshot } from './snapshot.js';
import { reportsIn, usageIn, warnOfEvidence } from './snapshot.js';
import { straysIn, warnOfOrphans } from './strays.js';
import { expectsMounts, reportsOnRing } from './with-arrival.js';

// What `ok-to-stop` judges for a cluster file. Whatever is unknown counts against a yes, or is refused.

/**
 * The builders for `okToStop` and `planBatches`, in which every disk is dead or down that the snapshot says is, or cannot
 * show to be up. Bad news counts at once, even if `sync` would hold it. It throws if it is unknown what the nodes have.
 * A host may have stopped since `oldestReportAt`, which is null if no report has a time.
 */
export function knownBuilders(
  snapshot: ClusterSnapshot,
  { now }: { now: Date },
): { builders: NamedBuilders; warnings: Warning[]; oldestReportAt: string | null } {
  const { cluster } = snapshot;
  if (cluster.fault) throw errorOf(cluster.fault);
  const { rings, strict } = ringsIn(snapshot, givenSeconds({ now }));
  const orphans = warnOfOrphans(snapshot);
  const left = straysIn(snapshot).filter(({ name }) => !rings.some(({ wanted }) => wanted.name === name));
  const unknown = orphans.at(0) ?? left.map(({ builder }) => reasonIfLost(builder)).find(Boolean);
  if (strict && unknown) throw new BuilderError('WRONG_STATE', unknown.message);

  const marked = rings.map((ring) => withKnownHealth(ring, snapshot, { now, strict, accept: cluster.accept }));
  const usage = usageIn(snapshot);
  const measured =
    usage &&
    withMeasuredAbsences(
      rings.map(({ stored }, place) => measuredRingOf(stored, marked[place].builder, usage, secondsOf(now))),
      usage,
      secondsOf(now),
      strict ? 'a fresh figure' : 'a figure of any age',
    );
  const builders = measured?.builders ?? marked.map(({ builder }) => builder);
  const leftOut = `The file has no ring for ${listed(left.map(({ name }) => `${name}.builder`))}, so this answer leaves that out.`;
  return {
    builders: Object.fromEntries(rings.map(({ wanted }, place) => [wanted.name, builders[place]])),
    warnings: [
      ...rings.flatMap(({ stored }) => [...stored.staleFiles, ...stored.warnings]),
      ...warningsFrom({ NOT_IN_FILE: left.length > 0 && leftOut }),
      ...orphans,
      ...warnOfEvidence(snapshot),
      ...onceEach(marked.flatMap(({ warnings }) => warnings)),
      ...(measured?.warnings ?? []),
    ],
    oldestReportAt: oldestFreshTime(reportsIn(snapshot), secondsOf(now)),
  };
}

function oldestFreshTime(reports: DiskReports | undefined, now: number): string | null {
  const times = [
    ...[...(reports?.hosts.values() ?? [])].flatMap((report) => (obstacleOfReport(report, now) ? [] : report.time)),
    ...[...(reports?.servers.values() ?? [])].flatMap(({ disksAskedAt = 0 }) =>
      obstacleOfTime(disksAskedAt, now) ? [] : disksAskedAt,
    ),
  ];
  return times.length > 0 ? isoTime(times.reduce((left, right) => Math.min(left, right))) : null;
}

function withKnownHealth(
  { wanted: asWritten, stored }: ClusterRing,
  snapshot: ClusterSnapshot,
  options: RunOptions,
): { builder: Builder; warnings: Warning[] } {
  const builder = servedBuilder(stored);
  // A part power in the file that the ring has yet to reach says nothing of any disk.
  const wanted = { ...asWritten, options: { ...asWritten.options, partPower: builder.partPower } };
  const { match, findings, fault, ...proposal } = propose(wanted, stored, options);
  if (fault) throw new BuilderError(fault.code as BuilderErrorCode, [`${stored.path}: `, wordingOf(fault)]);
  checkNothingIsHidden(builder, wanted, findings, snapshot);
  const edited = isChangingPartPower(builder) ? editToMatch(builder, wanted, { ...options, match }) : proposal.edited;

  const reports = reportsIn(snapshot);
  const [own, now] = [reports && reportsOnRing({ wanted, stored }, reports), secondsOf(options.now)];
  const [unseen, hollow] = own
    ? [unseenDisks(builder, own, now), disksLackingData(builder, own, own.hosts, now)]
    : [[], []];
  // Either the new address is a mistake, or clients cannot reach the disk until it is in the ring.
  const readdressed = readdressedIn(match).map(({ known }) => known);
  const unproven = [
    ...doubtfulDisks(builder, match),
    ...unseen,
    ...hollow,
    ...readdressed,
    ...absentUnderNewAddress(builder, match, meansDown),
  ];
  // A later entry wins, so a disk keeps the gravest that is known of it.
  const absent = indexById([
    ...unproven.map((disk) => withDownSince(disk, SINCE_UNKNOWN)),
    ...builder.devices.filter((device) => isDead(device) || isDown(device)),
    ...absentUnderNewAddress(builder, match, meansDead).map(asDead),
  ]);
  const { erasureCode, duplication } = builder.erasureCode === null ? edited : builder;
  return {
    builder: {
      ...builder,
      devices: edited.devices.map((device) => (isDead(device) ? device : (absent[device.id] ?? device))),
      erasureCode,
      duplication,
      swiftFormat: builder.swiftFormat ?? edited.swiftFormat,
    },
    warnings: warningsFrom({
      UNMEASURED_TAKEN_AS_ABSENT:
        unseen.length > 0 &&
        say`The reports do not show that ${named(unseen)} ${unseen.length > 1 ? 'are' : 'is'} mounted, so this answer does not count on that.`,
      ADDRESS_CHANGED:
        readdressed.length > 0 &&
        say`The inventory has a new address for ${named(readdressed)}, so this answer does not count on that. Let \`sync\` make the change, or undo it.`,
      DISK_LACKS_DATA:
        hollow.length > 0 &&
        say`Partitions that the other owners have are missing from ${named(hollow)}, so this answer does not count on that. See that replication fills ${hollow.length > 1 ? 'them' : 'it'} again.`,
    }),
  };
}

/** The builder whose newest ring the nodes can load. An answer about one table says nothing of another. */
function servedBuilder(stored: RingState): Builder {
  const { before, fault, path, warnings } = stored;
  if (fault) {
    const isUnread = stored.isFaultOfPublished && fault.code === 'IO';
    const wayOut = isUnread ? ' If you know that the nodes have the newest, ask each builder instead.' : '';
    throw new BuilderError(fault.code as BuilderErrorCode, fault.message + wayOut);
  }
  if (!before) throw noBuilderAt(path);
  const behind = warnings.find(({ code }) => code === 'NOT_ROLLED_OUT');
  if (behind) throw new BuilderError('WRONG_STATE', `${behind.message} Ask again once its moves have arrived.`);
  return before;
}

/** Refuses if a mistaken edit may have hidden a death or an outage, as a lost key or a mistyped title can. */
function checkNothingIsHidden(
  builder: Builder,
  { fileKeys }: WantedRing,
  findings: readonly Finding[],
  { cluster, usageName }: ClusterSnapshot,
): void {
  const remembered = cluster.strict === false ? {} : builder.fileKeys;
  const isGone = {
    published: remembered.published !== undefined && fileKeys.published === undefined,
    usage: remembered.usage !== undefined && usageName === undefined,
    reports: (remembered.reports !== undefined || builder.arrival !== undefined) && fileKeys.reports === undefined,
  };
  const key = Object.entries(isGone).find(([, gone]) => gone)?.[0];
  const cause = key ? `The key \`${key}\` is gone.` : findings.find((found) => hasTrait(found, 'hidesHealth'))?.cause;
  if (!cause) return;
  throw new BuilderError(
    'WRONG_STATE',
    say`${cause} So it is unknown which disks have failed. Undo that edit, or if it is meant, let \`sync\` make it first.`,
  );
}

/** The disks whose rows are gone, cut short or in an unknown state. Any of those rows may have been meant to say "failed". */
function doubtfulDisks({ acceptedDoubts }: Builder, { listings, unlisted }: Match): BuilderDevice[] {
  const doubtful = listings.filter(({ row }) => doubtsIn([row]).some((doubt) => !acceptedDoubts.includes(doubt)));
  const vanished = unlisted.filter(isInService);
  // If the file was cut short, its last row may have lost just its state.
  const last = vanished.length > 0 ? listings.filter(({ row }) => !meansDead(row.state)).slice(-1) : [];
  return [...vanished, ...[...doubtful, ...last].flatMap(({ known }) => known ?? [])];
}

/** The disks that the reports do not show to be mounted. Under Swift they list every disk, so there silence counts too. */
function unseenDisks(builder: Builder, reports: RingReports, now: number): BuilderDevice[] {
  const sightings = sightDisks(builder, reports, reports.hosts, now);
  const listsMounts = expectsMounts(builder, reports);
  const isUnseen = (disk: BuilderDevice): boolean => {
    const sighting = sightings.get(disk.id);
    // A host with an old ring still serves what it has.
    if (sighting) return sighting.obstacle !== undefined && sighting.obstacle !== 'other-ring';
    const { mounts, disksAskedAt = 0 } = reports.servers.get(serverKey(disk)) ?? {};
    const isFresh = !obstacleOfTime(disksAskedAt, now);
    return mounts?.get(disk.device) === false || (listsMounts && !(isFresh && mounts?.get(disk.device)));
  };
  return builder.devices.filter((disk) => !isDead(disk) && !isDown(disk) && isUnseen(disk));
}
