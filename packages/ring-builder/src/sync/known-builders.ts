import { dirname, join } from 'node:path';
import type { Builder } from '../builder/builder.js';

import { type ClockOptions, secondsOf } from '../builder/clock.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDead, isDown, isInService, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import type { Match } from '../builder/match-inventory.js';

import { matchInventory } from '../builder/match-inventory.js';
import type { Warning } from '../errors.js';
import { BuilderError, decoding, warningsFrom } from '../errors.js';
import { expectReports } from '../operations/take-reports.js';
import { absentUnderNewAddress } from '../review/renumbering.js';
import { doubtsIn } from '../review/rows.js';
import { exists } from '../store/files.js';
import { inspectServed } from '../store/inspect.js';
import type { Paths } from '../store/paths.js';
import { pathsOf } from '../store/paths.js';
import { tryReadUsage, withMeasuredAbsences } from '../store/usage-file.js';
import { listed } from '../words.js';
import type { WantedRing } from './cluster-file.js';
import { readClusterFile, rethrowForFile } from './cluster-file.js';
import { editToMatch, inventoryFor } from './proposal.js';
import type { Copies } from './published-copies.js';
import { compareCopies, fetchCopies } from './published-copies.js';
import { straysIn } from './strays.js';

/** The builders of a cluster file, each with what the file already says of its disks. It locks and writes nothing. */
export async function readKnownBuilders(
  path: string,
  { dir = dirname(path), usagePath, now }: ClockOptions & { dir?: string; usagePath?: string } = {},
): Promise<{ builders: Record<string, Builder>; warnings: Warning[] }> {
  const cluster = await readClusterFile(path).catch(rethrowForFile);
  const strays = straysIn(dir, cluster).map((name) => `${name}.builder`);
  const warnings = warningsFrom({
    NOT_IN_FILE: strays.length > 0 && `The file has no ring for ${listed(strays)}, so this answer leaves that out.`,
  });
  const builders: Record<string, Builder> = {};
  for (const wanted of cluster.rings) {
    const paths = pathsOf(join(dir, `${wanted.name}.builder`));
    if (!exists(paths.builder)) {
      throw new BuilderError(
        'WRONG_STATE',
        `${paths.builder} does not exist. Say where the builders are with --dir, or run \`sync\` first.`,
      );
    }
    const copies = cluster.published === undefined ? undefined : await fetchCopies(cluster.published, wanted.name);
    const { builder, warnings: ofFiles } = await inspectServed(paths.builder);
    builders[wanted.name] = decoding(paths.builder, () => withNewsFrom(wanted, builder));
    warnings.push(...ofFiles, ...(copies ? checkRolledOut(copies, paths, builder) : []));
  }
  const { usage, warnings: ofUsage } = await tryReadUsage(usagePath ?? cluster.usage);
  if (!usage) return { builders, warnings };
  const named = Object.entries(builders);
  const measured = withMeasuredAbsences(
    named.map(([name, builder]) => [join(dir, `${name}.builder`), builder]),
    usage,
    { now, isStrict: cluster.strict ?? named.some(([, builder]) => builder.strict) },
  );
  return {
    builders: Object.fromEntries(named.map(([name], place) => [name, measured.builders[place]])),
    warnings: [...warnings, ...ofUsage, ...measured.warnings],
  };
}

/** An answer about one table says nothing of another, and moves that nodes have not heard of cannot have arrived. */
function checkRolledOut(copies: Copies, paths: Paths, builder: Builder): Warning[] {
  const { fault, warnings } = compareCopies(copies, paths, builder);
  const behind = warnings.find(({ code }) => code === 'NOT_ROLLED_OUT');
  if (behind) throw new BuilderError('WRONG_STATE', `${behind.message} Ask again once its moves have arrived.`);
  // The server of the rings may be the very thing that is being mended.
  if (fault?.code === 'IO') return [{ code: 'PUBLISHED_UNREAD', message: fault.message }];
  if (fault) throw fault;
  return warnings;
}

/** Bad news counts at once, even if `sync` would hold it. Good news counts once the builder has it too. */
function withNewsFrom(wanted: WantedRing, builder: Builder): Builder {
  const edited = editToMatch(builder, { ...wanted, options: { ...wanted.options, partPower: builder.partPower } });
  const absent = new Map(
    builder.devices.filter((device) => isDead(device) || isDown(device)).map((device) => [device.id, device]),
  );
  const match = matchInventory(builder, inventoryFor(builder, wanted));
  for (const disk of inDoubt(builder, match))
    if (!absent.has(disk.id)) absent.set(disk.id, withDownSince(disk, SINCE_UNKNOWN));
  for (const state of ['failed', 'down'] as const) {
    for (const disk of absentUnderNewAddress(builder, match, state))
      absent.set(disk.id, state === 'down' ? withDownSince(disk, SINCE_UNKNOWN) : { ...disk, state: 'removed' });
  }
  const { erasureCode, duplication } = builder.erasureCode === null ? edited : builder;
  return {
    ...(wanted.fileKeys.reports ? expectReports(builder, secondsOf()) : builder),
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
