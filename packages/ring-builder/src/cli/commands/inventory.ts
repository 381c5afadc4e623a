import type { Builder } from '../../builder/builder.js';
import { formatByName, formatInventory, type InventoryFormat } from '../../input/inventory/format-inventory.js';
import { inspectFile } from '../../io/inspect.js';
import type { Output } from '../../io/output-file.js';
import type { DeviceInfo } from '../../model/device.js';
import { completeDevice, labelNamesOf } from '../../model/device.js';
import { MOST_LEVELS } from '../../model/levels.js';
import { badInput, unlessRefused, warningsFrom } from '../../notices/errors.js';
import { inventoryOf } from '../../operations/apply.js';
import { counted } from '../../text/words.js';
import { aValue, defineCommand } from '../command.js';
import { writeOutput } from '../editing.js';

export const inventory = defineCommand({
  name: 'inventory',
  operands: '<builder> [output]',
  summary: "Write a builder's devices as an inventory. Applying it changes nothing.",
  examples: ['inventory objects.builder', 'inventory objects.builder cluster.yaml'],
  options: { format: aValue<InventoryFormat>("csv, tsv, yaml or json. The default is the output's ending, or csv") },
  async run([path, output], flags, asJson) {
    const { builder, warnings } = await inspectFile(path, { mend: true });
    const devices = inventoryOf(builder);
    const format = flags.format ?? formatByName(output ?? '');
    if (output === undefined || output === '-') {
      return { pieces: [formatInventory(devices, asJson ? 'json' : format)], warnings };
    }
    if (/\.(xlsx?|ods)$/i.test(output))
      throw badInput(`${output} is named like a workbook, and this writes text. Give a name that ends in .csv.`);
    const text = formatInventory(devices, format);
    const kept = writeOutput({
      path: output,
      bytes: Buffer.from(text),
      kind: 'an inventory in text',
      inputs: [path],
      judge: await judgeFor(builder, format),
    });
    const loss = `${output} had comments, columns, ranges or a layout that are not written back, so the old file is kept as ${kept}.`;
    return {
      json: { written: [output], kept: kept ?? null, devices },
      text: () => [`Wrote ${counted(devices.length, 'device')} to ${output}.`],
      warnings: [...warnings, ...warningsFrom({ OLD_INVENTORY_KEPT: kept && loss })],
    };
  },
});

/**
 * What to do with a file at the output's path. If this command could have written it, it is replaced. Any other inventory
 * has comments or a layout that would be lost, so a copy is kept. What is no inventory is left alone.
 */
async function judgeFor({ levels, devices }: Builder, format: InventoryFormat | undefined): Promise<Output['judge']> {
  const { parseInventory } = await import('../../input/inventory/parse.js');
  const allLevels = [...new Set([...levels, ...labelNamesOf(devices)])].slice(0, MOST_LEVELS);
  return (old) => {
    const isWrittenFrom = (listed: DeviceInfo[]): boolean => Buffer.from(formatInventory(listed, format)).equals(old);
    const read = (): DeviceInfo[] =>
      parseInventory(old, { levels: allLevels }).devices.map((row) => ({ ...completeDevice(row), state: row.state }));
    return unlessRefused(() => (isWrittenFrom([]) || isWrittenFrom(read()) ? 'replace' : 'keep')) ?? 'refuse';
  };
}
