import { listPartitions } from '../../analysis/state/partitions.js';
import { statusOf } from '../../analysis/state/status.js';
import { swiftDispersion } from '../../analysis/state/swift-figures.js';
import { requireRing } from '../../builder/builder.js';
import { exists } from '../../io/files.js';
import { inspectFile } from '../../io/inspect.js';
import { builderPathFor } from '../../io/paths.js';
import { selectAll } from '../../model/selector.js';
import { badInput } from '../../notices/errors.js';
import { quoted } from '../../text/words.js';
import { aSwitch, type Command, defineCommand } from '../command.js';
import { show } from '../commands/show.js';
import { validateCommand } from '../commands/validate.js';
import { deviceTable } from '../views/status.js';
import { blocks, table } from '../views/text-layout.js';
import { readSearch, SWIFT_DEVICE_OPTIONS } from './options.js';

// Swift's word order: the verbs that only read, which also work on Swift's own files.

/** X.ring.gz stands for X.builder, if there is one. */
function fileToRead(file: string): string {
  return exists(builderPathFor(file)) ? builderPathFor(file) : file;
}

const open = (file: string): ReturnType<typeof inspectFile> => inspectFile(fileToRead(file), { checksSwift: true });

/** `ring-builder FILE`, with no verb. */
export const summaryVerb: Command = {
  ...show,
  name: '',
  operands: '<file>',
  run: ([file], ...rest) => show.run([fileToRead(file)], ...rest),
};

const search = defineCommand({
  name: 'search',
  operands: '<file> [search]...',
  summary: 'List the devices that match.',
  examples: ['object.builder search z2'],
  options: SWIFT_DEVICE_OPTIONS,
  async run([file, ...words], flags) {
    const { builder, warnings } = await open(file);
    const all = statusOf(builder).devices;
    const devices = [...selectAll(all, readSearch(words, flags))];
    return { json: { devices }, text: () => deviceTable(devices), warnings };
  },
});

const listParts = defineCommand({
  name: 'list_parts',
  operands: '<file> [search]...',
  summary: 'List the partitions on the devices that match, those with most such replicas first.',
  examples: ['object.builder list_parts d1 d2'],
  options: search.options,
  async run([file, ...words], flags) {
    const { builder, warnings } = await open(file);
    const partitions = listPartitions(requireRing(builder), readSearch(words, flags));
    const line = (partition: string | number, matches: string | number): string =>
      `${String(partition).padStart(9)}   ${String(matches).padStart(7)}`;
    return {
      json: { partitions },
      text: () => [
        line('Partition', 'Matches'),
        ...partitions.map(({ partition, matches }) => line(partition, matches)),
      ],
      warnings,
    };
  },
});

const dispersion = defineCommand({
  name: 'dispersion',
  operands: '<file> [pattern]',
  summary:
    "Show Swift's dispersion figure. It exits 1 if a tier whose name begins with the pattern is over Swift's limit.",
  examples: ['object.builder dispersion r1z2 --verbose'],
  options: { verbose: aSwitch('List the tiers', 'v'), recalculate: aSwitch('Accepted, as the figure is always fresh') },
  async run([file, pattern = ''], { verbose }) {
    const { builder, warnings } = await open(file);
    const ring = requireRing(builder);
    const found = swiftDispersion(ring.devices, ring.table);
    const wanted = readPattern(pattern);
    const tiers = found.tiers
      .filter(({ name }) => wanted.test(name))
      .map((tier) => ({ ...tier, percent: (100 * tier.excess) / (tier.replicas || 1) }));
    const [worst] = tiers.filter(({ excess }) => excess > 0).sort((left, right) => right.percent - left.percent);
    const summary = [
      `Dispersion is ${found.dispersion.toFixed(6)}`,
      ...(worst ? [`Worst tier is ${worst.percent.toFixed(6)} (${worst.name})`] : []),
    ];
    const rows = tiers.map(({ name, replicas, percent, limit }) => [name, replicas, percent.toFixed(2), limit]);
    return {
      json: { dispersion: found.dispersion, tiers },
      text: () => blocks(summary, (verbose || pattern !== '') && table(['Tier', 'Replicas', '>% over', 'Limit'], rows)),
      warnings,
      exitCode: worst ? 1 : 0,
    };
  },
});

function readPattern(pattern: string): RegExp {
  try {
    return new RegExp(`^(?:${pattern})`);
  } catch {
    throw badInput(`${quoted(pattern)} is not a regular expression.`);
  }
}

const validate = defineCommand({
  name: 'validate',
  operands: '<file>',
  summary: 'Check that the ring is sound. As for Swift, one with rounds to go passes.',
  examples: ['object.builder validate'],
  options: {},
  run: ([file], _flags, asJson) => validateCommand.run([fileToRead(file)], { allowUnsettled: true }, asJson),
});

const version = defineCommand({
  name: 'version',
  operands: '<file>',
  summary: "Show the ring's version, and its Swift format.",
  examples: ['object.builder version'],
  options: {},
  async run([file]) {
    const { builder, warnings } = await inspectFile(file);
    const json = { version: requireRing(builder).version, swiftFormat: builder.swiftFormat };
    return {
      json,
      text: () => [`Version ${json.version}${json.swiftFormat ? `, in Swift's format ${json.swiftFormat}` : ''}`],
      warnings,
    };
  },
});

export const READING_VERBS: readonly Command[] = [
  { ...summaryVerb, name: 'default' },
  search,
  listParts,
  dispersion,
  validate,
  version,
];
