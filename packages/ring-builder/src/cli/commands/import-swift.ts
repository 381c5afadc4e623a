import { basename } from 'node:path';
import { configure } from '../../builder/builder.js';
import { describeOverload } from '../../builder/settings.js';
import { saveOverruling } from '../../io/create.js';
import { exists } from '../../io/files.js';
import { pathsOf } from '../../io/paths.js';
import { readFileBytes, readSwiftConf } from '../../io/read.js';
import { findUnversionedRival, formatOfSwiftRing } from '../../io/swift-ring.js';
import type { Coding } from '../../model/erasure-code.js';
import { describeCoding } from '../../model/erasure-code.js';
import type { Warning } from '../../notices/errors.js';
import { BuilderError, badInput, decoding } from '../../notices/errors.js';
import { type ImportOptions, importSwift } from '../../swift/import.js';
import { parsePolicyCode } from '../../swift/storage-policy.js';
import { amount, counted } from '../../text/words.js';
import type { Flags } from '../command.js';
import { aSetting, aSwitch, aValue, defineCommand, type Outcome } from '../command.js';
import { writing } from '../editing.js';
import { CODE_OPTIONS } from '../shared-options.js';
import { linesOf } from '../views/text-layout.js';

export const importSwiftCommand = defineCommand({
  name: 'import-swift',
  operands: '<swift-file> <builder>',
  summary:
    "Make a builder and a ring from Swift's builder or ring.gz, with the same table. Swift's file is never changed.",
  examples: [
    'import-swift swift/object.builder object.builder',
    'import-swift object.ring.gz object.builder --min-part-hours 24',
    'import-swift object-1.ring.gz object-1.builder --swift-conf swift.conf',
  ],
  options: {
    minPartHours: aSetting('minPartHours', "Use this instead of the builder's. For a ring, the default is 24"),
    overload: aSetting('overload', "Use this instead of the builder's, or of the one that a ring's table shows"),
    ...CODE_OPTIONS,
    swiftConf: aValue("Take the erasure code from the ring's storage policy in this swift.conf"),
    policy: aValue("That policy's number or name. The default is the number in the file's name, as in object-1"),
    composite: aSwitch('It is a composite ring: pin each run of replicas to its regions'),
    noComposite: aSwitch('It is an ordinary ring, however it looks: pin nothing'),
    yes: aSwitch('The builder is right, though the ring.gz beside the new one differs and has no version'),
  },
  async run([source, path], flags) {
    if (flags.composite && flags.noComposite) throw badInput('Give --composite or --no-composite, not both.');
    const { coding, warnings = [] } = readCoding([source, path], flags);
    const outcome = await importFile(source, path, {
      ...flags,
      composite: flags.noComposite ? false : flags.composite || undefined,
      ...coding,
      confirmed: flags.yes,
    });
    return { ...outcome, warnings: [...warnings, ...(outcome.warnings ?? [])] };
  },
});

function readCoding(
  paths: string[],
  flags: Flags<typeof CODE_OPTIONS> & { swiftConf?: string; policy?: string },
): { coding?: Partial<Coding>; warnings?: Warning[] } {
  const conf = flags.swiftConf;
  if (conf === undefined) {
    if (flags.policy !== undefined) throw badInput('--policy names a policy in swift.conf. Add --swift-conf.');
    return {};
  }
  if ((flags.erasureCode ?? flags.duplication) !== undefined)
    throw badInput('Give --swift-conf or --erasure-code, not both.');
  const [, kind, number = '0'] =
    paths.map((path) => /^(?:\d+\.)?(account|container|object)(?:-(\d+))?\./.exec(basename(path))).find(Boolean) ?? [];
  if (flags.policy === undefined && kind !== 'object') {
    if (kind) return {};
    throw badInput('Neither file is named like object-1.ring.gz, so say which policy this is with --policy.');
  }
  return readSwiftConf(conf, (bytes) => parsePolicyCode(bytes, flags.policy ?? number));
}

export async function importFile(
  source: string,
  path: string,
  options: ImportOptions & { confirmed?: boolean },
): Promise<Outcome> {
  const bytes = readFileBytes(source);
  const { builder: imported, report } = decoding(source, () => importSwift(bytes, options));
  // Swift's builder does not say which format its servers are given, but the ring beside ours does.
  const builder = configure(imported, { swiftFormat: formatOfSwiftRing(pathsOf(path)) });
  const rival = exists(path) ? undefined : findUnversionedRival(pathsOf(path), builder);
  if (rival && !options.confirmed) {
    const { swiftRing } = pathsOf(path);
    throw new BuilderError(
      'NEEDS_CONFIRMATION',
      `${rival.doubt} See \`ring-builder diff ${swiftRing} ${source}\`. If the servers have that ring, import it instead. If the builder is right, pass --yes.`,
    );
  }
  const { written, warnings } = await writing((store) => saveOverruling(rival?.bytes, path, builder, store));
  const { rebalanceMoves, pendingRemovals } = report;
  return {
    json: { ...report, written },
    text: () =>
      linesOf(
        `Imported a Swift ${report.source}: ${counted(2 ** report.partPower, 'partition')} × ${amount(report.replicas, 4)} replicas on ${counted(report.deviceCount, 'device')}.`,
        `The overload is ${describeOverload(report.overload)}${report.overloadInferred ? ', inferred from the table, as a ring does not record it' : ''}. min-part-hours is ${report.minPartHours}.`,
        report.erasureCode && `The erasure code is ${describeCoding(report)}.`,
        pendingRemovals > 0 && `${counted(pendingRemovals, 'device awaits', 'devices await')} removal.`,
        rebalanceMoves === null
          ? 'A rebalance is not possible yet.'
          : `A first rebalance would move ${counted(rebalanceMoves, 'replica')}, over all its rounds.`,
        `Wrote ${written.join(', ')}.`,
      ),
    warnings: [...report.warnings, ...warnings],
  };
}
