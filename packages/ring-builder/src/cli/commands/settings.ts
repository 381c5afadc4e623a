import type { Builder } from '../../builder/builder.js';
import { configure } from '../../builder/builder.js';
import type { SettingChanges } from '../../builder/settings.js';
import { settingsOf } from '../../builder/settings.js';
import { parseNumber } from '../../cluster/numbers.js';
import { type Warning, warningsFrom } from '../../errors.js';
import { reviewEdit } from '../../operations/review-edit.js';
import { describeOverload } from '../../reports/setting-changes.js';
import { defineCommand, type Outcome, parseOverload } from '../command.js';
import { update } from '../editing.js';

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
    warnings: [...reviewEdit(before, builder), ...moreWarnings(before, builder), ...warnings],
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
