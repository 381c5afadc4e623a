import { statusOf } from '../../analysis/state/status.js';
import { inspectFile } from '../../io/inspect.js';
import { selectAll } from '../../model/selector.js';
import { hasTrait } from '../../notices/catalogue.js';
import { badInput } from '../../notices/errors.js';
import { assessFill } from '../../review/assess-fill.js';
import { shellWord } from '../../text/wording.js';
import { isClusterFile } from '../cluster-files.js';
import type { Flags, Outcome } from '../command.js';
import { defineCommand } from '../command.js';
import { DIR, FILL_OPTIONS, readFillOptions } from '../shared-options.js';
import { statusText } from '../views/status.js';
import { warningsOf } from '../views/sync.js';

export const show = defineCommand({
  name: 'show',
  operands: '<file> [selector]...',
  summary:
    "Say how a cluster is, and what to do next. For a builder or a ring, ours or Swift's, show its settings, balance, spread and devices.",
  examples: ['show cluster.yaml', 'show objects.builder', 'show objects.ring z2'],
  options: { ...FILL_OPTIONS, ...DIR },
  async run([path, ...selectors], flags) {
    if (isClusterFile(path)) return showCluster(path, selectors, flags);
    if (flags.dir !== undefined) throw badInput('--dir is for a cluster file.');
    const given = await readFillOptions(flags);
    const { kind, builder, warnings } = await inspectFile(path, { checksSwift: true, allowStale: true });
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

async function showCluster(
  path: string,
  selectors: string[],
  flags: Flags<typeof FILL_OPTIONS & typeof DIR>,
): Promise<Outcome> {
  if (selectors.length > 0) throw badInput('Selectors are for a builder or a ring.');
  const { dir } = flags;
  const { readCluster, statusOfCluster } = await import('../cluster.js');
  const { clusterText, nextSteps } = await import('../views/cluster.js');
  const { status, next } = statusOfCluster(await readCluster(path, flags), { ...flags, now: new Date() });
  const where = `${shellWord(path)}${dir === undefined ? '' : ` --dir ${shellWord(dir)}`}`;
  // The other warnings are on the screen already, or are about the round that the next run would make.
  const warnings = warningsOf(next).filter((warning) => !hasTrait(warning, 'inStatus'));
  // A healthy cluster may live with a standing warning, or with a column that nothing reads.
  const needsCare = warnings.some((warning) => warning.accept === undefined && !hasTrait(warning, 'harmless'));
  const steps = nextSteps(status, needsCare, (command) => `\`ring-builder ${command} ${where}\``);
  return { json: { kind: 'cluster', ...status, next: steps }, text: () => clusterText(status, next, steps), warnings };
}
