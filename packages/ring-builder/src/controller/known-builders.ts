import { dirname } from 'node:path';
import type { NamedBuilders } from '../analysis/stopping/ok-to-stop.js';
import type { Builder } from '../builder/builder.js';
import { type ClockOptions, secondsOf } from '../builder/clock.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDead, isDown, isInService, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import type { WantedRing } from '../cluster-file/parse.js';
import { readClusterFile, rethrowForFile } from '../cluster-file/parse.js';
import type { Copies } from '../io/cluster/published-copies.js';
import { compareCopies, fetchCopies } from '../io/cluster/published-copies.js';
import { exists } from '../io/files.js';
import { inspectServed } from '../io/inspect.js';
import type { Paths } from '../io/paths.js';
import { pathsIn } from '../io/paths.js';
import { readBuilder } from '../io/read.js';
import { tryReadReports } from '../io/report-files.js';
import { tryReadUsage, withMeasuredAbsences } from '../io/usage-file.js';
import type { DiskReports } from '../model/disk-reports.js';
import { serverKey } from '../model/disk-reports.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, decoding, warningsFrom } from '../notices/errors.js';
import { expectReports } from '../operations/take-reports.js';
import { absentUnderNewAddress } from '../review/renumbering.js';
import { doubtsIn, findUnusedColumns } from '../review/rows.js';
import { say } from '../text/wording.js';
import { listed } from '../text/words.js';
import { editToMatch, inventoryFor } from './proposal.js';
import { orphansIn, strayRing, straysIn, unacceptedStrays, warnOfOrphans } from './strays.js';

/** The builders of a cluster file, each with what the file already says of its disks. It locks and writes nothing. */
export async function readKnownBuilders(
  path: string,
  { dir = dirname(path), usagePath, now }: ClockOptions & { dir?: string; usagePath?: string } = {},
): Promise<{ builders: NamedBuilders; warnings: Warning[] }> {
  const cluster = await readClusterFile(path).catch(rethrowForFile);
  const builders: Record<string, Builder> = {};
  const warnings: Warning[] = [];
  const { reports } = await tryReadReports(cluster.reports);
  const take = async (name: string, wantedOf: (builder: Builder) => WantedRing): Promise<void> => {
    const paths = pathsIn(dir, name);
    if (!exists(paths.builder)) {
      throw new BuilderError(
        'WRONG_STATE',
        `${paths.builder} does not exist. Say where the builders are with --dir, or run \`sync\` first.`,
      );
    }
    const copies = cluster.published === undefined ? undefined : await fetchCopies(cluster.published, name);
    const { builder, warnings: ofFiles } = await inspectServed(paths.builder);
    const wanted = wantedOf(builder);
    if (cluster.strict !== false) checkNothingIsHidden(builder, wanted, usagePath !== undefined);
    builders[name] = decoding(paths.builder, () => withNewsFrom(wanted, builder, reports, secondsOf(now)));
    warnings.push(...ofFiles, ...(copies ? checkRolledOut(copies, paths, builder) : []));
  };
  for (const wanted of cluster.rings) await take(wanted.name, () => wanted);
  const isStrict = cluster.strict ?? Object.values(builders).some(({ strict }) => strict);
  // Until the loss of a ring's lines has consent, that ring still counts.
  const isInUse = (name: string): boolean => readBuilder(pathsIn(dir, name).builder).ring !== null;
  const counted = isStrict ? unacceptedStrays(cluster, dir, {}).filter(isInUse) : [];
  for (const name of counted) await take(name, (builder) => strayRing(name, builder, cluster));
  const orphans = warnOfOrphans(orphansIn(dir, cluster));
  if (isStrict && orphans.length > 0) throw new BuilderError('WRONG_STATE', orphans[0].message);
  const left = straysIn(dir, cluster)
    .filter((name) => !counted.includes(name))
    .map((name) => `${name}.builder`);
  warnings.push(
    ...warningsFrom({
      NOT_IN_FILE: left.length > 0 && `The file has no ring for ${listed(left)}, so this answer leaves that out.`,
    }),
    ...orphans,
  );
  const { usage, warnings: ofUsage } = await tryReadUsage(usagePath ?? cluster.usage);
  const measured = withMeasuredAbsences(builders, usage, {
    now,
    isStrict,
    pathOf: (name) => pathsIn(dir, name).builder,
  });
  return { ...measured, warnings: [...warnings, ...ofUsage, ...measured.warnings] };
}

/** A slip that `sync` holds may have taken bad news out of sight, such as a death under a mistyped title. */
function checkNothingIsHidden(builder: Builder, wanted: WantedRing, hasOtherUsage: boolean): void {
  const keys = ['published', ...(hasOtherUsage ? [] : ['usage'])];
  const lost = keys.find((key) => builder.fileKeys[key] !== undefined && wanted.fileKeys[key] === undefined);
  const cause = lost ? `The key \`${lost}\` is gone.` : findUnusedColumns(builder, wanted.unusedColumns).at(0)?.cause;
  if (cause)
    throw new BuilderError(
      'WRONG_STATE',
      say`${cause} That may hide bad news. Mend it, or consent to it and \`sync\`.`,
    );
}

/** An answer about one table says nothing of another, and moves that nodes have not heard of cannot have arrived. */
function checkRolledOut(copies: Copies, paths: Paths, builder: Builder): Warning[] {
  const { fault, warnings } = compareCopies(copies, paths, builder);
  const behind = warnings.find(({ code }) => code === 'NOT_ROLLED_OUT');
  if (behind) throw new BuilderError('WRONG_STATE', `${behind.message} Ask again once its moves have arrived.`);
  if (fault?.code === 'IO')
    throw new BuilderError('IO', `${fault.message} If you know that they have this one, ask each builder instead.`);
  if (fault) throw fault;
  return warnings;
}

/** Bad news counts at once, even if `sync` would hold it. Good news counts once the builder has it too. */
function withNewsFrom(wanted: WantedRing, builder: Builder, reports: DiskReports | undefined, now: number): Builder {
  const edited = editToMatch(builder, { ...wanted, options: { ...wanted.options, partPower: builder.partPower } });
  const absent = new Map(
    builder.devices.filter((device) => isDead(device) || isDown(device)).map((device) => [device.id, device]),
  );
  const match = matchInventory(builder, inventoryFor(builder, wanted));
  const unmounted = builder.devices.filter((disk) =>
    reports?.servers.get(serverKey(disk))?.unmounted?.includes(disk.device),
  );
  for (const disk of [...inDoubt(builder, match), ...unmounted])
    if (!absent.has(disk.id)) absent.set(disk.id, withDownSince(disk, SINCE_UNKNOWN));
  for (const state of ['failed', 'down'] as const) {
    for (const disk of absentUnderNewAddress(builder, match, state))
      absent.set(disk.id, state === 'down' ? withDownSince(disk, SINCE_UNKNOWN) : { ...disk, state: 'removed' });
  }
  const { erasureCode, duplication } = builder.erasureCode === null ? edited : builder;
  return {
    ...(wanted.fileKeys.reports ? expectReports(builder, now) : builder),
    devices: edited.devices.map((device) => (isDead(device) ? device : (absent.get(device.id) ?? device))),
    erasureCode,
    duplication,
    swiftFormat: builder.swiftFormat ?? edited.swiftFormat,
  };
}

/** The disks whose rows are gone, cut short or in an unknown state. Any of those rows may have been meant to say "failed". */
function inDoubt({ acceptedDoubts }: Builder, { listings, unlisted }: Match): BuilderDevice[] {
  const doubtful = listings.filter(({ row }) => doubtsIn([row]).some((doubt) => !acceptedDoubts.includes(doubt)));
  return [...unlisted.filter(isInService), ...doubtful.flatMap(({ known }) => known ?? [])];
}
