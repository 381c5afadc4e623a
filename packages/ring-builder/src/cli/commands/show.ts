import { selectAll } from '../../cluster/selector.js';
import { statusOf } from '../../reports/state/status.js';
import { inspectFile } from '../../store/inspect.js';
import { defineCommand } from '../command.js';
import { statusText } from '../views/status.js';

export const show = defineCommand({
  name: 'show',
  operands: '<file> [selector]...',
  summary: "Show the settings, balance, spread and devices of a builder or a ring, ours or Swift's.",
  examples: ['show objects.builder', 'show objects.ring z2'],
  options: {},
  async run([path, ...selectors]) {
    const { kind, builder, warnings } = await inspectFile(path, { mend: true, allowStale: true });
    const whole = statusOf(builder);
    const chosen = selectAll(whole.devices, selectors);
    const status = {
      ...whole,
      devices: whole.devices.filter((device) => selectors.length === 0 || chosen.has(device)),
    };
    const note = kind === 'swift-ring' ? " (Swift's ring, so the overload is inferred and min-part-hours assumed)" : '';
    return {
      json: { kind, ...status },
      text: () => statusText(path + note, status),
      warnings: [...warnings, ...status.warnings],
    };
  },
});
