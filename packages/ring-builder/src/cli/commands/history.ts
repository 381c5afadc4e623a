import { configure } from '../../builder/builder.js';
import { listHistory } from '../../store/history.js';
import { inspectFile } from '../../store/inspect.js';
import { builderPathFor, pathsOf } from '../../store/paths.js';
import { readBuilder, readKind } from '../../store/read.js';
import { amount, counted } from '../../words.js';
import { aValue, defineCommand, numberIfGiven } from '../command.js';
import { update } from '../editing.js';
import { blocks, table } from '../views/text-layout.js';

export const history = defineCommand({
  name: 'history',
  operands: '<builder>',
  summary: 'List the ring versions that are kept, with their times and what changed.',
  examples: ['history objects.builder', 'history objects.builder --keep 50'],
  options: { keep: aValue('From now on, keep this many versions') },
  async run([given], flags) {
    const path = builderPathFor(given);
    const keep = numberIfGiven(flags.keep, 'number of versions to keep');
    // This refuses Swift's builder, which has no history of ours.
    if (readKind(path) !== 'builder') readBuilder(path);
    const { builder, warnings } = await (keep === undefined
      ? inspectFile(path, { mend: true })
      : update(path, (old) => configure(old, { keepVersions: keep })));
    const versions = listHistory(path, builder);
    const oldestKept = (builder.ring?.version ?? 0) - builder.keepVersions + 1;
    const rows = versions.map(({ version, time, action, moves, summary, file }) => [
      String(version),
      time,
      action ?? '-',
      moves === null ? '-' : amount(moves),
      summary + (file || version < oldestKept ? '' : ' (file missing)'),
    ]);
    return {
      json: { keepVersions: builder.keepVersions, versions },
      text: () =>
        blocks(
          rows.length > 0
            ? table(['>Version', 'Time', 'Action', '>Moves', 'Changes'], rows)
            : ['There is no version yet.'],
          [`${pathsOf(path).history} keeps the last ${counted(builder.keepVersions, 'version')}.`],
        ),
      warnings,
    };
  },
});
