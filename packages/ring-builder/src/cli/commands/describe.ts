import { basename } from 'node:path';
import { groupBy } from '../../collections.js';
import { inspectFile } from '../../io/inspect.js';
import { builderPathFor, pathsOf } from '../../io/paths.js';
import { badInput } from '../../notices/errors.js';
import { listed, quoted } from '../../text/words.js';
import { aSwitch, defineCommand } from '../command.js';

export const describe = defineCommand({
  name: 'describe',
  operands: '<builder>...',
  summary: 'Print the cluster file for builders that exist. Syncing it edits nothing.',
  examples: ['describe --strict account.builder container.builder object.builder > cluster.yaml'],
  options: { strict: aSwitch('Add "strict: true", under which only everyday changes go ahead by themselves') },
  async run(paths, { strict }) {
    const nameOf = (path: string): string => basename(pathsOf(builderPathFor(path)).stem);
    const twins = [...groupBy(paths, nameOf).values()].find(({ length }) => length > 1);
    if (twins)
      throw badInput(
        `${listed(twins)} would both be the ring ${quoted(nameOf(twins[0]))}. Describe each cluster on its own.`,
      );
    const opened = await Promise.all(paths.map((path) => inspectFile(path)));
    const { describeCluster } = await import('../../cluster-file/describe.js');
    const { text, warnings } = await describeCluster(
      Object.fromEntries(paths.map((path, place) => [nameOf(path), opened[place].builder])),
      { strict },
    );
    return {
      json: { text },
      text: () => text.trimEnd().split('\n'),
      warnings: [...warnings, ...opened.flatMap((file) => file.warnings)],
    };
  },
});
