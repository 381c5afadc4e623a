import { compareSettings, describeSettingChange } from '../../builder/settings.js';
import { discardEdits } from '../../operations/edit.js';
import { defineCommand } from '../command.js';
import { update } from '../editing.js';
import { editsBetween, editsText, warnOfRevivals } from '../views/edits.js';

export const discard = defineCommand({
  name: 'discard',
  operands: '<builder>',
  summary: 'Drop the edits that await a rebalance. The budget and min-part-hours stay, as they took effect at once.',
  examples: ['discard objects.builder'],
  options: {},
  async run([path]) {
    const { before, builder, warnings } = await update(path, discardEdits);
    const edits = editsBetween(before, builder);
    const settings = compareSettings(before, builder);
    const deviceLines = Object.values(edits).flat().length > 0 ? editsText(edits) : [];
    return {
      json: { changed: before !== builder, ...edits, settings },
      text: () =>
        before === builder
          ? ['No edits await a rebalance.']
          : [
              ...deviceLines,
              ...settings.map((change) => `Setting: ${describeSettingChange(change)}.`),
              'The pending edits are dropped.',
            ],
      warnings: [...warnings, ...warnOfRevivals(edits)],
    };
  },
});
