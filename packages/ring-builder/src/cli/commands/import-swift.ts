import { decoding } from '../../errors.js';
import { saveNewBuilder } from '../../store/create.js';
import { readFileBytes } from '../../store/read.js';
import { type ImportOptions, importSwift } from '../../swift/import.js';
import { amount, counted } from '../../words.js';
import { aValue, defineCommand, ifGiven, numberIfGiven, type Outcome, parseOverload } from '../command.js';
import { writing } from '../editing.js';
import { describeOverload } from '../views/status.js';

export const importSwiftCommand = defineCommand({
  name: 'import-swift',
  operands: '<swift-file> <builder>',
  summary:
    "Make a builder and a ring from Swift's builder or ring.gz, with the same table. Swift's file is never changed.",
  examples: [
    'import-swift swift/object.builder object.builder',
    'import-swift object.ring.gz object.builder --min-part-hours 24',
  ],
  options: {
    'min-part-hours': aValue("Use this instead of the builder's. For a ring, the default is 24"),
    overload: aValue("Use this instead of the builder's, or of the one that a ring's table shows"),
  },
  run: ([source, path], flags) =>
    importFile(source, path, {
      minPartHours: numberIfGiven(flags['min-part-hours'], 'min-part-hours'),
      overload: ifGiven(flags.overload, parseOverload, 'overload'),
    }),
});

export async function importFile(source: string, path: string, options: ImportOptions): Promise<Outcome> {
  const bytes = readFileBytes(source);
  const { builder, report } = decoding(source, () => importSwift(bytes, options));
  const { written, warnings } = await writing((store) => saveNewBuilder(path, builder, store));
  const { rebalanceMoves, pendingRemovals } = report;
  return {
    json: { ...report, written },
    text: () => [
      `Imported a Swift ${report.source}: ${counted(2 ** report.partPower, 'partition')} × ${amount(report.replicas, 4)} replicas on ${counted(report.deviceCount, 'device')}.`,
      `The overload is ${describeOverload(report.overload)}${report.overloadInferred ? ', inferred from the table, as a ring does not record it' : ''}. min-part-hours is ${report.minPartHours}.`,
      ...(pendingRemovals > 0 ? [`${counted(pendingRemovals, 'device awaits', 'devices await')} removal.`] : []),
      rebalanceMoves === null
        ? 'A rebalance is not possible yet.'
        : `A first rebalance would move ${counted(rebalanceMoves, 'replica')}, over all its rounds.`,
      `Wrote ${written.join(', ')}.`,
    ],
    warnings: [...report.warnings, ...warnings],
  };
}
