import { type Builder, configure, requireRing } from '../../builder/builder.js';
import { isChangingPartPower } from '../../builder/in-flight.js';
import { parseSetting } from '../../builder/settings.js';
import { builderPathFor, isRingPath, pathsOf } from '../../io/paths.js';
import { parseChange } from '../../model/compact.js';
import { parseNumber, parseWeight } from '../../model/numbers.js';
import { BuilderError, badInput } from '../../notices/errors.js';
import { addDevices, removeDevices, setInfo, setWeight } from '../../operations/edit.js';
import { publishDevices } from '../../operations/new-version.js';
import { PART_POWER_STEPS } from '../../operations/part-power.js';
import { aSwitch, aValue, type Command, defineCommand, type Options } from '../command.js';
import { unlock } from '../commands/arrival.js';
import { createFile } from '../commands/create.js';
import { readNewDevices } from '../commands/edit-devices.js';
import { FORMAT_VERSION } from '../commands/export-swift.js';
import { importFile } from '../commands/import-swift.js';
import { takePartPowerStep } from '../commands/part-power.js';
import { REBALANCE_OPTIONS, rebalanceFile } from '../commands/rebalance.js';
import { setMinPartHours, setOverload, setReplicas } from '../commands/settings.js';
import { editDevices, editSelected, update } from '../editing.js';
import {
  readSearch,
  readSearchPairs,
  SWIFT_CHANGE_OPTIONS,
  SWIFT_DEVICE_OPTIONS,
  splitChange,
  swiftLabel,
} from './options.js';
import { READING_VERBS } from './reading-verbs.js';

// Swift's word order, `ring-builder object.builder VERB …`: the verbs that write. docs/swift.md lists the differences.

/** Defines a verb that edits a builder. As for Swift, X.ring.gz stands for X.builder. */
function verb<Given extends Options>(
  name: string,
  operands: string,
  example: string,
  command: Pick<Command<Given>, 'summary' | 'options' | 'run'>,
): Command<Given> {
  return defineCommand({
    ...command,
    name,
    operands: `<file> ${operands}`.trim(),
    examples: [`object.builder ${name} ${example}`.trim()],
    run: ([file, ...words], ...rest) => command.run([builderPathFor(file), ...words], ...rest),
  });
}

function outsidePowerChange(builder: Builder): Builder {
  if (!isChangingPartPower(builder)) return builder;
  throw new BuilderError(
    'WRONG_STATE',
    'The part power is being changed. Finish that before you add or remove devices.',
  );
}

function labelVerb(field: 'region' | 'zone'): Command {
  return verb(`set_${field}`, `[search ${field}]...`, 'd12 2', {
    summary: `Move devices to another ${field}.`,
    options: SWIFT_DEVICE_OPTIONS,
    run: ([path, ...words], flags) =>
      editSelected(path, readSearchPairs(words, flags, field), flags.confirmed, (builder, selector, label) =>
        setInfo(builder, selector, { [field]: swiftLabel(label) }),
      ),
  });
}

export const SWIFT_VERBS: readonly Command[] = [
  verb('create', '<part-power> <replicas> <min-part-hours>', '18 3 1', {
    summary: "Start a builder with Swift's defaults: md5, overload 0, and X.ring.gz on every rebalance.",
    options: {},
    run: ([path, partPower, replicas, hours]) =>
      createFile(path, {
        partPower: parseNumber(partPower, 'part power'),
        replicas: parseSetting('replicas', replicas),
        minPartHours: parseSetting('minPartHours', hours),
        ...{ overload: 0, spread: 'swift', hash: 'md5', needsSecret: true, swiftFormat: 1 },
      }),
  }),
  verb('add', '[device weight]...', 'r1z2-10.0.0.1:6200/sda 100', {
    summary: 'Add devices.',
    options: SWIFT_DEVICE_OPTIONS,
    run([path, ...words], { id, confirmed, ...fields }) {
      const specs = readNewDevices(words, fields).map((spec) => ({
        ...spec,
        region: swiftLabel(spec.region),
        zone: swiftLabel(spec.zone),
      }));
      return editDevices(path, (builder) => addDevices(outsidePowerChange(builder), specs));
    },
  }),
  verb('remove', '[search]...', 'd12', {
    summary: 'Remove dead devices.',
    options: SWIFT_DEVICE_OPTIONS,
    run: ([path, ...words], flags) =>
      editSelected(
        path,
        readSearch(words, flags).map((search) => [search, undefined]),
        flags.confirmed,
        (builder, selector) => removeDevices(outsidePowerChange(builder), selector),
      ),
  }),
  verb('set_weight', '[search weight]...', 'd12 200', {
    summary: 'Change the weight of devices.',
    options: SWIFT_DEVICE_OPTIONS,
    run: ([path, ...words], flags) =>
      editSelected(
        path,
        readSearchPairs(words, flags, 'weight').map(([search, weight]) => [search, parseWeight(weight)]),
        flags.confirmed,
        setWeight,
      ),
  }),
  verb('set_info', '[search change]...', 'd12 10.0.9.1:6200/sdb', {
    summary: 'Change the address, name or meta of devices.',
    options: { ...SWIFT_DEVICE_OPTIONS, ...SWIFT_CHANGE_OPTIONS },
    run([path, ...words], given) {
      const [change, flags] = splitChange(given);
      const pairs = change
        ? readSearch(words, flags).map((search) => [search, change] as const)
        : readSearchPairs(words, flags, 'address').map(([search, text]) => [search, parseChange(text)] as const);
      return editSelected(path, pairs, flags.confirmed, setInfo);
    },
  }),
  labelVerb('zone'),
  labelVerb('region'),
  verb('rebalance', '[seed]', '', {
    summary: 'Make the next round of moves, and write the rings.',
    options: {
      ...REBALANCE_OPTIONS,
      ...FORMAT_VERSION,
      force: aSwitch('Accepted, as every improvement is saved anyway', 'f'),
      debug: aSwitch('Accepted and ignored', 'd'),
    },
    run: ([path, seed], flags) => rebalanceFile(path, { seed, ...flags }),
  }),
  verb('write_ring', '', '', {
    summary: 'Write a ring with the edits to devices, without moving any replica.',
    options: { ...FORMAT_VERSION, devIdBytes: aValue('2, as no id needs more') },
    async run([path], flags) {
      if ((flags.devIdBytes ?? '2') !== '2') {
        throw badInput('Device ids stay below 65,535, so they are always written in 2 bytes.');
      }
      const { before, builder, written, warnings } = await update(path, (old) =>
        publishDevices(
          configure(old, {
            swiftFormat: flags.swiftFormat ?? old.swiftFormat ?? (old.hash === 'md5' ? 1 : null),
          }),
        ),
      );
      const { version } = requireRing(builder);
      const changed = builder.ring !== before.ring;
      const rings = written.filter((file) => file !== path);
      return {
        json: { changed, version, written },
        text: () => [
          rings.length > 0
            ? `Wrote version ${version} to ${rings.join(' and ')}.`
            : `The ring files are up to date, at version ${version}.`,
        ],
        warnings,
      };
    },
  }),
  defineCommand({
    name: 'write_builder',
    operands: '<file> [min-part-hours]',
    summary: 'Make a builder from X.ring.gz, as import-swift does.',
    examples: ['object.ring.gz write_builder 24'],
    options: {},
    run: ([file, hours]) =>
      importFile(isRingPath(file) ? file : pathsOf(file).swiftRing, builderPathFor(file), {
        minPartHours: hours === undefined ? undefined : parseSetting('minPartHours', hours),
      }),
  }),
  verb('set_min_part_hours', '<hours>', '24', setMinPartHours),
  verb('pretend_min_part_hours_passed', '', '', unlock),
  verb('set_replicas', '<count>', '3.25', setReplicas),
  verb('set_overload', '<overload>', '10%', setOverload),
  ...PART_POWER_STEPS.map((step) =>
    verb(`${step === 'increase' ? '' : `${step}_`}increase_partition_power`, '', '', {
      summary: `Take the step "${step}" of doubling the partitions, and write the rings.`,
      options: {},
      run: ([path]) => takePartPowerStep(path, step),
    }),
  ),
  ...READING_VERBS,
];
