import { formatInventory, type InventoryFormat } from '../../cluster/inventory/write.js';
import { inventoryOf } from '../../operations/apply.js';
import { inspectFile } from '../../store/inspect.js';
import { writeOutputFile } from '../../store/output-file.js';
import { counted } from '../../words.js';
import { aValue, defineCommand } from '../command.js';
import { formatByName } from '../inventory-options.js';

export const inventory = defineCommand({
  name: 'inventory',
  operands: '<builder> [output]',
  summary: "Write a builder's devices as an inventory. Applying it changes nothing.",
  examples: ['inventory objects.builder', 'inventory objects.builder cluster.yaml'],
  options: { format: aValue("csv, tsv, yaml or json. The default is the output's ending, or csv") },
  async run([path, output], flags) {
    const { builder, warnings } = await inspectFile(path, { mend: true });
    const devices = inventoryOf(builder);
    const format = (flags.format as InventoryFormat | undefined) ?? formatByName(output ?? '');
    if (output === undefined || output === '-') {
      return { pieces: [formatInventory(devices, flags.json ? 'json' : format)], warnings };
    }
    writeOutputFile(output, Buffer.from(formatInventory(devices, format)));
    return {
      json: { written: [output], devices },
      text: () => [`Wrote ${counted(devices.length, 'device')} to ${output}.`],
      warnings,
    };
  },
});
