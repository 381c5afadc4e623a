import { selectAll } from '../../cluster/selector.js';
import { statusOf } from '../../reports/state/status.js';
import { assessFill } from '../../review/assess-fill.js';
import { inspectFile } from '../../store/inspect.js';
import { defineCommand } from '../command.js';
import { FILL_OPTIONS, readFillOptions } from '../fill-options.js';
import { statusText } from '../views/status.js';

export const show = defineCommand({
  name: 'show',
  operands: '<file> [selector]...',
  summary: "Show the settings, balance, spread and devices of a builder or a ring, ours or Swift's.",
  examples: ['show objects.builder', 'show objects.ring z2'],
  options: FILL_OPTIONS,
  async run([path, ...selectors], flags) {
    const given = await readFillOptions(flags);
    const { kind, builder, warnings } = await inspectFile(path, { mend: true, allowStale: true });
    const whole = statusOf(builder);
    const { usage, ...limits } = given.optionsFor(path, builder);
    const { fill = null, warnings: ofFill = [] } = usage ? assessFill(builder, { usage, ...limits }) : {};
    const chosen = selectAll(whole.devices, selectors);
    const status = {
      ...whole,
      devices: whole.devices.filter((device) => selectors.length === 0 || chosen.has(device)),
    };
    const note = kind === 'swift-ring' ? " (Swift's ring, so the overload is inferred and min-part-hours assumed)" : '';
    return {
      json: { kind, ...status, fill },
      text: () => statusText(path + note, status, fill),
      warnings: [...warnings, ...status.warnings, ...ofFill, ...given.warnings],
    };
  },
});
