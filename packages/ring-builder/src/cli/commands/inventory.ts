import type { Builder } from '../../builder/builder.js';
import { formatByName, formatInventory, type InventoryFormat } from '../../input/inventory/format-inventory.js';
import { describeLeftOut, disksInReports, formatRows } from '../../input/inventory/from-hosts.js';
import { MAX_INVENTORY_BYTES } from '../../input/inventory/limits.js';
import { readBounded } from '../../io/files.js';
import { inspectFile } from '../../io/inspect.js';
import type { Output } from '../../io/output-file.js';
import { readKind } from '../../io/read.js';
import type { DeviceInfo } from '../../model/device.js';
import { checkLabel, completeDevice, labelNamesOf } from '../../model/device.js';
import type { HostReport } from '../../model/host-report.js';
import { MOST_LEVELS } from '../../model/levels.js';
import { badInput, unlessRefused, warningsFrom } from '../../notices/errors.js';
import { inventoryOf } from '../../operations/apply.js';
import { printable } from '../../text/safe-text.js';
import { counted } from '../../text/words.js';
import { aValue, defineCommand, type StreamedOutcome } from '../command.js';
import { writeOutput } from '../editing.js';

export const inventory = defineCommand({
  name: 'inventory',
  operands: '<builder|report> [output]',
  summary:
    "Write a builder's devices as an inventory. Applying it changes nothing. Given a host's report from `probe`, print the rows of its data disks.",
  examples: [
    'inventory objects.builder',
    'inventory objects.builder cluster.yaml',
    'inventory hosts/10.0.2.7.txt --zone 2',
  ],
  options: {
    format: aValue<InventoryFormat>("csv, tsv, yaml or json. The default is the output's ending, or csv"),
    zone: aValue("The zone of a report's host. The default is 1"),
  },
  async run([path, output], flags, asJson) {
    const report = await hostReportAt(path);
    if (report) return rowsOfHost(report, output, flags, asJson);
    if (flags.zone !== undefined) throw badInput("--zone is for a host's report. A builder has its own zones.");
    const { builder, warnings } = await inspectFile(path, { checksSwift: true });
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

async function hostReportAt(path: string): Promise<HostReport | undefined> {
  // Whatever is wrong with any other file is for `inspectFile` to say.
  const bytes = readKind(path) ? undefined : unlessRefused(() => readBounded(path, MAX_INVENTORY_BYTES));
  if (!bytes) return undefined;
  const { isHostReport, readHostReport } = await import('../../input/hosts/read-host-report.js');
  return isHostReport(bytes) ? readHostReport(bytes, path) : undefined;
}

function rowsOfHost(
  report: HostReport,
  output: string | undefined,
  { format = 'csv', zone }: { format?: InventoryFormat; zone?: string },
  asJson: boolean,
): StreamedOutcome {
  if (report.fault) throw badInput(`${printable(report.source)} cannot be used. ${report.fault} Probe the host again.`);
  if ((output ?? '-') !== '-' || !['csv', 'tsv'].includes(format))
    throw badInput("A report's rows are printed as csv or tsv. Add them to an inventory with >>.");
  const { rows, leftOut, warnings } = disksInReports([report], checkLabel(zone ?? '1', 'zone'));
  const notes = warningsFrom({
    FOLDERS_LEFT_OUT: describeLeftOut(leftOut).join(' '),
    ZONE_ASSUMED: zone === undefined && 'A report knows no zone, so these rows say zone 1. Give another with --zone.',
  });
  const all = [...warnings, ...notes];
  const text = asJson
    ? `${JSON.stringify({ devices: rows, leftOut, warnings: all })}\n`
    : formatRows(rows, format === 'csv' ? ',' : '\t');
  return { pieces: [text], warnings: all };
}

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
