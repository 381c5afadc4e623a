import { secondsOf } from '../../builder/clock.js';
import { findLocks } from '../../builder/in-flight.js';
import { unlockPartitions } from '../../builder/locks.js';
import { counted } from '../../words.js';
import { defineCommand } from '../command.js';
import { update } from '../editing.js';

export const unlock = defineCommand({
  name: 'unlock',
  operands: '<builder>',
  summary:
    'Let every partition move again, before min-part-hours has passed. Do this only once replication has caught up. It also mends the times that a wrong clock has left.',
  examples: ['unlock objects.builder'],
  options: {},
  async run([path]) {
    const { before, warnings } = await update(path, (builder) => unlockPartitions(builder, { now: new Date() }));
    const unlockedPartitions = findLocks(before, secondsOf())?.count ?? 0;
    return {
      json: { unlockedPartitions },
      text: () => [`Unlocked ${counted(unlockedPartitions, 'partition')}.`],
      warnings,
    };
  },
});
