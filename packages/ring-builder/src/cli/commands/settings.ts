import { checkBudget, describeBudget } from '../../builder/budget.js';
import type { Builder } from '../../builder/builder.js';
import { configure } from '../../builder/builder.js';
import type { SettingChanges } from '../../builder/settings.js';
import { describeOverload, settingsOf } from '../../builder/settings.js';
import { parseNumber, parseOverload } from '../../cluster/numbers.js';
import { badInput, type Warning, warningsFrom } from '../../errors.js';
import { warningsFor } from '../../review/finding.js';
import { reviewChange } from '../../review/review.js';
import { aSwitch, defineCommand, type Outcome } from '../command.js';
import { update } from '../editing.js';
import { BUDGET_OPTIONS, readBudgetOptions } from '../shared-options.js';

/** `edit` is the new settings, or a function of the builder. */
export async function changeSetting(
  path: string,
  edit: SettingChanges | ((builder: Builder) => Builder),
  describe: (builder: Builder) => string[],
  moreWarnings: (before: Builder, after: Builder) => Warning[] = () => [],
): Promise<Outcome> {
  const { before, builder, warnings } = await update(path, (old) =>
    typeof edit === 'function' ? edit(old) : configure(old, edit),
  );
  return {
    json: { changed: builder !== before, ...settingsOf(builder) },
    text: () => describe(builder),
    warnings: [...warningsFor('edit', reviewChange(before, builder)), ...moreWarnings(before, builder), ...warnings],
  };
}

export const setReplicas = defineCommand({
  name: 'set-replicas',
  operands: '<builder> <count>',
  summary:
    'Change the replica count, which may be fractional. The next rebalance adds or drops all those replicas at once.',
  examples: ['set-replicas objects.builder 3.25'],
  options: {},
  run([path, text]) {
    const replicas = parseNumber(text, 'replica count');
    return changeSetting(path, { replicas }, () => [`The replica count is ${replicas}, from the next rebalance on.`]);
  },
});

export const setOverload = defineCommand({
  name: 'set-overload',
  operands: '<builder> <overload>',
  summary:
    'Say how far past its weight a device may go to keep replicas apart. auto allows whatever that takes, and at 0 weights win.',
  examples: ['set-overload objects.builder 10%', 'set-overload objects.builder auto'],
  options: {},
  run([path, text]) {
    const overload = parseOverload(text);
    const doubt =
      overload !== 'auto' &&
      overload > 1 &&
      !text.endsWith('%') &&
      `${text} is ${describeOverload(overload)}. If you meant ${text}%, write the percent sign.`;
    return changeSetting(
      path,
      { overload },
      () => [`The overload is ${describeOverload(overload)}, from the next rebalance on.`],
      () => warningsFrom({ LARGE_OVERLOAD: doubt }),
    );
  },
});

export const setMinPartHours = defineCommand({
  name: 'set-min-part-hours',
  operands: '<builder> <hours>',
  summary: 'Say how long a partition stays put after a move. Allow for a full replication pass.',
  examples: ['set-min-part-hours objects.builder 24'],
  options: {},
  run([path, text]) {
    const minPartHours = parseNumber(text, 'min-part-hours');
    return changeSetting(path, { minPartHours }, () => [`min-part-hours is ${minPartHours}.`]);
  },
});

export const setBudget = defineCommand({
  name: 'set-budget',
  operands: '<builder>',
  summary:
    "Store limits for every round. Those that you do not give stay as they are, and a command's own flags override them for that run.",
  examples: ['set-budget objects.builder --max-moves 2% --round-hours 6', 'set-budget objects.builder --clear'],
  options: { ...BUDGET_OPTIONS, clear: aSwitch('Drop the stored limits') },
  run([path], flags) {
    const given = checkBudget(readBudgetOptions(flags));
    if (!given && !flags.clear) throw badInput('Give --max-moves, --max-moves-per-device, --round-hours or --clear.');
    return changeSetting(
      path,
      (builder) => configure(builder, { budget: { ...(!flags.clear && builder.budget), ...given } }),
      ({ budget }) => [`The budget is ${describeBudget(budget ?? {})}.`],
    );
  },
});
