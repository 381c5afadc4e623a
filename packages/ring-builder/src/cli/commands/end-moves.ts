import type { Builder } from '../../builder/builder.js';
import { requireRing } from '../../builder/builder.js';
import { endMoves } from '../../operations/publish.js';
import { counted } from '../../words.js';
import { defineCommand } from '../command.js';
import { update } from '../editing.js';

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
