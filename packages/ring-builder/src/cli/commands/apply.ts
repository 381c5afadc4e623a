import { applyInventory } from '../../operations/apply.js';
import { differsBeyondSerials } from '../../review/changes.js';
import { unlessMissing } from '../../store/files.js';
import { inspectFile } from '../../store/inspect.js';
import { readFile } from '../../store/read.js';
import { aSwitch, defineCommand } from '../command.js';
import { editDevices, editOutcome } from '../editing.js';
import { INVENTORY_OPTIONS, readInventory } from '../inventory-options.js';
import { yesTo } from '../shared-options.js';

export const apply = defineCommand({
  name: 'apply',
  operands: '<builder> [inventory]',
  summary:
    'Make the builder match an inventory in CSV, YAML, JSON, a workbook or another table. A device that is not listed is drained. With "-" or no inventory, it reads standard input.',
  examples: ['apply objects.builder devices.csv', 'apply objects.builder cluster.yaml --check'],
  options: {
    dryRun: aSwitch('List the changes, and write nothing'),
    check: aSwitch('As --dry-run, but exit 1 if there are any'),
    confirmed: yesTo('Go ahead if this drains more than a quarter of the weight'),
    sameDisks: aSwitch('New serials at known addresses are new spellings, and not new disks'),
    ...INVENTORY_OPTIONS,
  },
  async run([path, source = '-'], flags) {
    const { devices, warnings } = await readInventory(
      source,
      flags,
      unlessMissing(() => readFile(path))?.builder.levels,
    );
    const sameDisks = flags.sameDisks;
    if (!flags.dryRun && !flags.check) {
      return editDevices(
        path,
        (builder) => applyInventory(builder, devices, { allowLargeDrain: flags.confirmed, sameDisks }),
        { inventory: devices, warnings },
      );
    }

    const opened = await inspectFile(path);
    const applied = applyInventory(opened.builder, devices, { allowLargeDrain: true, sameDisks });
    const outcome = editOutcome(
      path,
      opened.builder,
      applied,
      { inventory: devices, warnings: [...opened.warnings, ...warnings] },
      true,
    );
    return { ...outcome, exitCode: flags.check && differsBeyondSerials(opened.builder, applied) ? 1 : 0 };
  },
});
