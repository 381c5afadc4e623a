import { builderPathFor, isRingPath, pathsOf } from '../../io/paths.js';
import { recoverBuilder } from '../../io/recover.js';
import { defineCommand } from '../command.js';
import { writing } from '../editing.js';

export const recover = defineCommand({
  name: 'recover',
  operands: '<ring> [builder]',
  summary: 'Rebuild a lost, damaged or stale builder from its ring file. Nothing moves.',
  examples: ['recover objects.ring', 'recover from-a-node.ring objects.builder'],
  options: {},
  async run([given, target]) {
    const ringPath = given.endsWith('.builder') ? pathsOf(given).ring : given;
    const beside = ringPath.replace(/\.history\/\d+\.ring$/, '.ring');
    const path = target ?? (isRingPath(beside) ? builderPathFor(beside) : `${beside}.builder`);
    const { builder, written, warnings } = await writing((store) => recoverBuilder(ringPath, path, store));
    const version = builder.ring?.version;
    return {
      json: { version, moves: 0, written },
      text: () => [`Rebuilt ${path} from version ${version}. Edits that awaited a rebalance must be made again.`],
      warnings,
    };
  },
});
