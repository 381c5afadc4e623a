import { checkBudget, describeBudget } from '../../builder/budget.js';
import { type Builder, configure } from '../../builder/builder.js';
import type { SettingName } from '../../builder/settings.js';
import { describeOverload, parseSetting, type SettingChanges, settingsOf } from '../../builder/settings.js';
import { describeCoding } from '../../model/erasure-code.js';
import { describeLeaders } from '../../model/leaders.js';
import { parseOverload } from '../../model/numbers.js';
import { parseIndexes } from '../../model/rules.js';
import { badInput, type Warning, warningsFrom } from '../../notices/errors.js';
import { clearRules, setRule } from '../../operations/edit.js';
import { warningsFor } from '../../review/finding.js';
import { reviewChange } from '../../review/review.js';
import { amount } from '../../text/words.js';
import type { Command } from '../command.js';
import { aNumber, aParsed, aSwitch, defineCommand, type Outcome, readPairs, someWords } from '../command.js';
import { update } from '../editing.js';
import { BUDGET_OPTIONS, CODE_OPTIONS } from '../shared-options.js';
import { ruleLine } from '../views/figures.js';

// The commands that change one setting each.

/** `edit` is the new settings, or a function of the builder. */
async function changeSetting(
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

/** The work of a command whose operand is the setting's new value. */
function setting(name: SettingName, describe: (builder: Builder) => string): Command['run'] {
  return ([path, text]) => changeSetting(path, { [name]: parseSetting(name, text) }, (builder) => [describe(builder)]);
}

export const setReplicas = defineCommand({
  name: 'set-replicas',
  operands: '<builder> <count>',
  summary:
    'Change the replica count, which may be fractional. The next rebalance adds or drops all those replicas at once.',
  examples: ['set-replicas objects.builder 3.25'],
  options: {},
  run: setting('replicas', ({ replicas }) => `The replica count is ${replicas}, from the next rebalance on.`),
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
  run: setting('minPartHours', ({ minPartHours }) => `min-part-hours is ${minPartHours}.`),
});

export const setBudget = defineCommand({
  name: 'set-budget',
  operands: '<builder>',
  summary:
    "Store limits for every round. Those that you do not give stay as they are, and a command's own flags override them for that run.",
  examples: ['set-budget objects.builder --max-moves 2% --round-hours 6', 'set-budget objects.builder --clear'],
  options: { ...BUDGET_OPTIONS, clear: aSwitch('Drop the stored limits') },
  run([path], flags) {
    const given = checkBudget(flags);
    if (!given && !flags.clear) throw badInput('Give --max-moves, --max-moves-per-device, --round-hours or --clear.');
    return changeSetting(
      path,
      (builder) => configure(builder, { budget: { ...(!flags.clear && builder.budget), ...given } }),
      ({ budget }) => [`The budget is ${describeBudget(budget ?? {})}.`],
    );
  },
});

export const setSpread = defineCommand({
  name: 'set-spread',
  operands: '<builder> <spread>',
  summary:
    "Choose how replicas are kept apart. safest is as safe as the cluster's shape allows, and swift gives Swift's shares.",
  examples: ['set-spread objects.builder safest'],
  options: {},
  run: setting('spread', ({ spread }) => `The spread is ${spread}, from the next rebalance on.`),
});

export const setSpreadFloors = defineCommand({
  name: 'set-spread-floors',
  operands: '<builder> <true|false>',
  summary:
    'Say whether each partition keeps a least number of replicas in each domain. Without, a death takes fewer moves, and more partitions may be unwritable with a zone away.',
  examples: ['set-spread-floors archive.builder false'],
  options: {},
  run: setting(
    'spreadFloors',
    ({ spreadFloors }) =>
      `Spread has ${spreadFloors ? 'floors and ceilings' : 'only ceilings'}, from the next rebalance on.`,
  ),
});

export const setLeaders = defineCommand({
  name: 'set-leaders',
  operands: '<builder> <leaders>',
  summary:
    'Keep replica 0 evenly spread: over all devices (even), over those with some fields or labels, or not at all (none). Replicas trade indexes, and nothing is copied.',
  examples: ['set-leaders objects.builder even', 'set-leaders objects.builder region=east,class=ssd'],
  options: {},
  run: setting(
    'leaders',
    ({ leaders }) => `The leaders are set to ${describeLeaders(leaders)}, from the next rebalance on.`,
  ),
});

export const setLevels = defineCommand({
  name: 'set-levels',
  operands: '<builder> <levels>',
  summary:
    'Add levels of failure domain, such as racks, among region, zone and host. Every device then needs a label for each.',
  examples: ['set-levels objects.builder region,zone,rack,host'],
  options: {},
  run: setting('levels', ({ levels }) => `The levels are ${levels.join(', ')}, from the next rebalance on.`),
});

export const setErasureCode = defineCommand({
  name: 'set-erasure-code',
  operands: '<builder> <code>',
  summary:
    'Declare that the replicas are fragments of an erasure code. It fixes the replica count. "none" takes that back.',
  examples: ['set-erasure-code archive.builder 8+3', 'set-erasure-code global.builder 4+2 --duplication 2'],
  options: { duplication: CODE_OPTIONS.duplication },
  run: ([path, code], flags) =>
    changeSetting(
      path,
      { erasureCode: code === 'none' ? null : code, duplication: flags.duplication ?? 1 },
      (builder) => [`The erasure code is ${describeCoding(builder)}, with ${amount(builder.replicas, 4)} replicas.`],
    ),
});

export const setRuleCommand = defineCommand({
  name: 'set-rule',
  operands: '<builder> <level>',
  summary:
    'Say how few or how many replicas of a partition each domain of a level holds. It replaces the rule with the same level and --where.',
  examples: [
    'set-rule objects.builder rack --max 2',
    'set-rule objects.builder region --where region=eu --min 2 --max 2 --indexes 0-1',
    'set-rule objects.builder rack --clear',
  ],
  options: {
    min: aNumber("rule's min", 'The least that each holds'),
    max: aNumber("rule's max", 'The most that each holds'),
    where: {
      ...someWords('repeated', 'Only the domains with this label, at that level or above it, such as region=eu'),
      read: readPairs,
    },
    indexes: aParsed(parseIndexes, 'Which replicas one domain holds, such as 0-5'),
    clear: aSwitch('Drop the rule with this --where, or without one, all rules of the level'),
  },
  run([path, level], { clear = false, where, ...bounds }) {
    if (clear === Object.keys(bounds).length > 0) {
      throw badInput('Give --min, --max or --indexes to set a rule, or --clear alone to drop it.');
    }
    return changeSetting(
      path,
      (builder) => (clear ? clearRules : setRule)(builder, { level, where, ...bounds }),
      ({ rules }) =>
        rules.length > 0 ? ['From the next rebalance on:', ...rules.map(ruleLine)] : ['There are no rules.'],
      (before, after) =>
        warningsFrom({ NO_SUCH_RULE: clear && before === after && 'No rule has that level and --where.' }),
    );
  },
});
