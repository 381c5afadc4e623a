import { unlessMissing } from '../../io/files.js';
import { readFile } from '../../io/read.js';
import { applyInventory } from '../../operations/apply.js';
import { aSwitch, defineCommand } from '../command.js';
import { editDevices } from '../editing.js';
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
    const inventory = await readInventory(source, flags, unlessMissing(() => readFile(path))?.builder.levels);
    const { check, sameDisks } = flags;
    const dryRun = flags.dryRun || check;
    const options = { allowLargeDrain: flags.confirmed || dryRun, sameDisks };
    return editDevices(path, (builder) => applyInventory(builder, inventory.devices, options), {
      inventory,
      check,
      dryRun,
    });
  },
});
