import { compareDevices, describeDeviceChanges } from '../../builder/device-changes.js';
import { inspectFile } from '../../io/inspect.js';
import { forCommands } from '../../io/paths.js';
import { badInput, onceEach } from '../../notices/errors.js';
import { applyInventory } from '../../operations/apply.js';
import { plan } from '../../operations/plan.js';
import { withMeasuredSize } from '../../review/assess-fill.js';
import { warningsFor } from '../../review/finding.js';
import { reviewChange } from '../../review/review.js';
import { diffRings } from '../../review/rings.js';
import { dashed } from '../../text/wording.js';
import { takingClusterFile } from '../cluster-files.js';
import { defineWholeCommand } from '../command.js';
import { INVENTORY_OPTIONS, readInventory } from '../inventory-options.js';
import { showProgress } from '../progress.js';
import { FILL_OPTIONS, REPORT_OPTIONS, ROUND_OPTIONS, readFillOptions } from '../shared-options.js';
import { planText } from '../views/rebalance.js';
import { sync } from './sync.js';

const ofBuilder = defineWholeCommand({
  name: 'plan',
  operands: '<builder> [inventory]',
  summary:
    'Show every round of the way to a settled ring. It changes no file. With an inventory, it plans as if that had been applied.',
  examples: [
    'plan objects.builder --max-moves 2%',
    'plan objects.builder bigger.yaml --data-size 800TB --bandwidth 1Gbit/s --html plan.html',
  ],
  options: { ...ROUND_OPTIONS, ...REPORT_OPTIONS, ...FILL_OPTIONS, ...INVENTORY_OPTIONS },
  async run([path, source], flags) {
    const given = await readFillOptions(flags);
    const opened = await inspectFile(path);
    const options = withMeasuredSize(opened.builder, {
      ...flags,
      ...given.optionsFor(path, opened.builder),
    });
    const { dataSize, bandwidth, bandwidthPer } = options;
    const estimateOptions = { dataSize, bandwidth, bandwidthPer };
    const inventory = source === undefined ? undefined : await readInventory(source, flags, opened.builder.levels);
    const start = inventory
      ? applyInventory(opened.builder, inventory.devices, { allowLargeDrain: true })
      : opened.builder;
    const { builder, report } = plan(start, { ...options, onProgress: showProgress });
    const devices = compareDevices(start.ring?.devices ?? [], builder.ring?.devices ?? []);
    const wantsDiff = flags.html !== undefined || Object.values(estimateOptions).some(Boolean);
    const diff = wantsDiff && start.ring && builder.ring ? diffRings(start.ring, builder.ring, estimateOptions) : null;
    const ofEdit = warningsFor('plan', reviewChange(opened.builder, start, { inventory: inventory?.devices })).filter(
      ({ code }) => !code.endsWith('_CUT'),
    );
    const warnings = forCommands(
      onceEach([...report.warnings, ...ofEdit, ...(inventory?.warnings ?? []), ...opened.warnings, ...given.warnings]),
      path,
    );
    if (flags.html !== undefined) {
      (await import('../html/change-page.js')).writeChangePage(
        { path: flags.html, inputs: [path, source ?? path, flags.usagePath ?? path] },
        {
          title: `Plan for ${path}`,
          plan: report,
          diff,
          warnings,
        },
      );
    }
    const estimate = diff?.estimate ?? null;
    return {
      json: { ...report, devices, estimate },
      text: () => planText(report, describeDeviceChanges(devices), estimate),
      warnings,
    };
  },
});

/** Given a cluster file, `plan` runs `sync --dry-run`, as the file says what the builders will be. */
export const planCommand = takingClusterFile(ofBuilder, async ({ path, ring, dir }, operands, flags) => {
  const foreign = Object.keys({ ...ROUND_OPTIONS, ...INVENTORY_OPTIONS }).find((name) => name in flags);
  if (operands.length > 0) throw badInput('A cluster file names its own inventory.');
  if (foreign)
    throw badInput(`--${dashed(foreign)} is for a builder. Write it in a copy of the cluster file, and plan that.`);
  return sync.run([path], { ...flags, dir, rings: ring === undefined ? undefined : [ring], dryRun: true }, false);
});
