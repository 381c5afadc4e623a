import { type Builder, requireRing } from '../../builder/builder.js';
import { secondsOf } from '../../builder/clock.js';
import { findLocks } from '../../builder/in-flight.js';
import { unlockPartitions } from '../../builder/locks.js';
import { endMoves } from '../../operations/new-version.js';
import { counted } from '../../text/words.js';
import { onEachRing } from '../cluster-files.js';
import { aSwitch, defineCommand, defineWholeCommand } from '../command.js';
import { update } from '../editing.js';

// The commands for when moves have arrived: one says so by hand, and the other takes them out of the ring.

const unlockBuilder = defineWholeCommand({
  name: 'unlock',
  operands: '<builder>',
  summary:
    'Let every partition move again, before min-part-hours has passed. Do this only once replication has caught up. It also corrects the times that a wrong clock has left.',
  examples: ['unlock objects.builder', 'unlock cluster.yaml --ring object', 'unlock cluster.yaml --only-clock'],
  options: { onlyClock: aSwitch('Only correct the times, and keep waiting for the moves in flight') },
  async run([path], { onlyClock }) {
    const { before, warnings } = await update(path, (builder) =>
      unlockPartitions(builder, { now: new Date(), onlyClock }),
    );
    const unlockedPartitions = onlyClock ? 0 : (findLocks(before, secondsOf())?.count ?? 0);
    return {
      json: { unlockedPartitions },
      text: () => [
        onlyClock
          ? 'No time in the builder is later than now.'
          : `Unlocked ${counted(unlockedPartitions, 'partition')}.`,
      ],
      warnings,
    };
  },
});

export const unlock = onEachRing(unlockBuilder, ({ onlyClock }) =>
  onlyClock ? undefined : 'Each ring has its own moves in flight',
);

const partitionsListed = ({ ring }: Builder): number => new Set(ring?.inFlight?.partition).size;

export const endMovesCommand = defineCommand({
  name: 'end-moves',
  operands: '<builder>',
  summary:
    'Write a ring that no longer lists the moves that have arrived, so that clients stop asking their sources. A move has arrived once its partition is no longer locked.',
  examples: ['end-moves objects.builder'],
  options: {},
  async run([path]) {
    const { before, builder, written, warnings } = await update(path, (old) => endMoves(old));
    const { version } = requireRing(builder);
    const partitionsInFlight = partitionsListed(builder);
    const endedPartitions = partitionsListed(before) - partitionsInFlight;
    const changed = endedPartitions > 0;
    return {
      json: { changed, version, endedPartitions, partitionsInFlight, written },
      text: () => [
        changed
          ? `Wrote version ${version}, which ends the moves of ${counted(endedPartitions, 'partition')}. Roll it out.`
          : 'Nothing was written.',
        partitionsInFlight > 0
          ? `The moves of ${counted(partitionsInFlight, 'partition')} may not have arrived. Once the nodes have fetched them, run \`unlock\` and then this again.`
          : 'The ring lists no moves.',
      ],
      warnings,
    };
  },
});
