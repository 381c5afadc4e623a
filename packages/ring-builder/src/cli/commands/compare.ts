import { readBounded } from '../../io/files.js';
import { inspectForReport } from '../../io/inspect.js';
import { readKind } from '../../io/read.js';
import type { DeviceSpec } from '../../model/device.js';
import { badInput, type Warning } from '../../notices/errors.js';
import { inventoryOf } from '../../operations/apply.js';
import type { KeyDistribution } from '../../schemes/sample-keys.js';
import { aNumber, aSetting, aValue, defineCommand, type Flags } from '../command.js';
import { INVENTORY_OPTIONS, readInventory } from '../inventory-options.js';
import { showProgress } from '../progress.js';
import { REPORT_OPTIONS } from '../shared-options.js';
import { compareText } from '../views/compare.js';

const MAX_KEY_FILE_BYTES = 256 * 2 ** 20;

export const compare = defineCommand({
  name: 'compare',
  operands: '[cluster]',
  summary:
    'Measure eight consistent-hashing schemes on one cluster. That is an inventory, a builder, a ring, or a built-in example.',
  examples: ['compare', 'compare devices.csv --distribution zipf --html schemes.html'],
  options: {
    keys: aNumber('number of keys', 'How many keys to generate (default 100000)'),
    distribution: aValue<KeyDistribution>('Of the generated keys: uniform (the default) or zipf'),
    keysFile: aValue('Use these keys instead, one to a line. A key that repeats counts each time'),
    replicas: aSetting('replicas', "Copies of each key (default: the builder's, or 3)"),
    partPower: aNumber('part power', "For fixed-partition (default: the builder's, or one that suits the cluster)"),
    points: aNumber('number of points', 'Virtual nodes for a member of average weight (default 160)'),
    html: REPORT_OPTIONS.html,
    ...INVENTORY_OPTIONS,
  },
  async run([path], flags) {
    const keyFile = flags.keysFile;
    if (keyFile !== undefined && (flags.keys ?? flags.distribution) !== undefined) {
      throw badInput('Give --keys-file or generated keys, not both.');
    }
    const { compareSchemes } = await import('../../schemes/compare.js');
    const { generateKeys, splitKeys } = await import('../../schemes/sample-keys.js');
    const cluster = path === undefined ? undefined : await readCluster(path, flags);
    const report = compareSchemes({
      devices: cluster?.devices,
      keys:
        keyFile === undefined
          ? generateKeys(flags.keys, flags.distribution)
          : splitKeys(readBounded(keyFile, MAX_KEY_FILE_BYTES)),
      replicas: flags.replicas ?? cluster?.replicas,
      partPower: flags.partPower ?? cluster?.partPower,
      points: flags.points,
      onProgress: showProgress,
    });
    if (flags.html !== undefined) {
      (await import('../html/compare-page.js')).writeComparePage(
        { path: flags.html, inputs: [path, keyFile].flatMap((input) => input ?? []) },
        path ?? 'the built-in example',
        report,
      );
    }
    return { json: report, text: () => compareText(report), warnings: cluster?.warnings };
  },
});

async function readCluster(
  path: string,
  flags: Flags<typeof INVENTORY_OPTIONS>,
): Promise<{ devices: DeviceSpec[]; replicas?: number; partPower?: number; warnings?: Warning[] }> {
  if (path === '-' || !readKind(path)) return readInventory(path, flags);
  const { builder, warnings } = await inspectForReport(path);
  return {
    devices: inventoryOf(builder),
    replicas: Math.floor(builder.replicas),
    partPower: builder.partPower,
    warnings,
  };
}
