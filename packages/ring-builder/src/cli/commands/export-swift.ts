import { requireRing } from '../../builder/builder.js';
import { describePending, pendingOf } from '../../builder/pending.js';
import { inspectFile } from '../../io/inspect.js';
import { PUBLIC_MODE } from '../../io/staged-file.js';
import { warnOfUnservedNames } from '../../model/swift-names.js';
import { warningsFrom } from '../../notices/errors.js';
import { exportSwift } from '../../swift/export.js';
import { numberLabels } from '../../swift/labels.js';
import { swiftKindOf } from '../../swift/read-file.js';
import { aSetting, defineCommand, spelled } from '../command.js';
import { writeOutput } from '../editing.js';

export const FORMAT_VERSION = {
  swiftFormat: spelled(
    'format-version',
    aSetting('swiftFormat', '1, which every Swift reads, or 2, for Swift 2.36 and later'),
  ),
};

export const exportSwiftCommand = defineCommand({
  name: 'export-swift',
  operands: '<builder> <output>',
  summary: "Write the newest version as Swift's ring.gz, in format 1 unless asked. The ring must be hashed with md5.",
  examples: ['export-swift object.builder object.ring.gz'],
  options: FORMAT_VERSION,
  async run([path, output], flags) {
    const { builder, warnings } = await inspectFile(path, { checksSwift: true });
    const ring = requireRing(builder);
    const format = flags.swiftFormat ?? 1;
    writeOutput({
      path: output,
      bytes: exportSwift(ring, { format }),
      kind: "one of Swift's rings",
      inputs: [path],
      judge: (old) => (swiftKindOf(old) === 'swift-ring' ? 'replace' : 'refuse'),
      mode: PUBLIC_MODE,
    });
    const [regions, zones] = [numberLabels(ring.devices, 'region'), numberLabels(ring.devices, 'zone')];
    const pending = describePending(pendingOf(builder));
    return {
      json: { version: ring.version, format, regions, zones, written: [output] },
      text: () => [
        `Wrote version ${ring.version} to ${output}, in Swift's format ${format}.`,
        ...regions.map(({ name, number }) => `Region ${name} is number ${number}.`),
        ...zones.map(({ name, number }) => `Zone ${name} is number ${number}.`),
      ],
      warnings: [
        ...warnings.filter(({ code }) => code !== 'SWIFT_RING_STALE'),
        ...warnOfUnservedNames(builder.ring?.devices ?? []),
        ...warningsFrom({ PENDING_EDITS: pending && `Edits that await a rebalance are not in it: ${pending}.` }),
      ],
    };
  },
});
