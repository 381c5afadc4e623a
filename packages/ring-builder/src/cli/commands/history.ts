import { configure } from '../../builder/builder.js';
import type { Audit } from '../../io/audit.js';
import { auditVersions } from '../../io/audit.js';
import { listHistory } from '../../io/history.js';
import { inspectFile } from '../../io/inspect.js';
import { builderPathFor, pathsOf } from '../../io/paths.js';
import { readBuilder, readKind } from '../../io/read.js';
import { amount, counted } from '../../text/words.js';
import { onEachRing } from '../cluster-files.js';
import { aSetting, defineWholeCommand } from '../command.js';
import { update } from '../editing.js';
import { blocks, firstOf, table } from '../views/text-layout.js';

const ofBuilder = defineWholeCommand({
  name: 'history',
  operands: '<builder>',
  summary:
    'List the ring versions that are kept, with their times, the disks that each changed, and the consent that it used.',
  examples: ['history objects.builder', 'history objects.builder --keep 50'],
  options: { keep: aSetting('keepVersions', 'From now on, keep this many versions') },
  async run([given], { keep }) {
    const path = builderPathFor(given);
    // This refuses Swift's builder, which has no history of ours.
    if (readKind(path) !== 'builder') readBuilder(path);
    const { builder, warnings } = await (keep === undefined
      ? inspectFile(path, { checksSwift: true })
      : update(path, (old) => configure(old, { keepVersions: keep })));
    const entries = listHistory(path, builder);
    const audits = auditVersions(
      path,
      builder,
      entries.map(({ version }) => version),
    );
    const versions = entries.map((entry, place) => ({ ...entry, ...audits[place] }));
    const oldestKept = (builder.ring?.version ?? 0) - builder.keepVersions + 1;
    const rows = versions.flatMap(({ version, time, action, moves, summary, file, ...audit }) => [
      [
        String(version),
        time,
        action ?? '-',
        moves === null ? '-' : amount(moves),
        summary + (file || version < oldestKept ? '' : ' (file missing)'),
      ],
      ...(action === 'build' ? [] : auditLines(audit)).map((line) => ['', '', '', '', `  ${line}`]),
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

export const history = onEachRing(ofBuilder);

const MOST_DISKS = 30;

function auditLines({ disks, consents }: Audit): string[] {
  const lines = (disks ?? []).map(({ change, address, serial, fields }) => {
    const values = fields.map(({ field, from, to }) => `${field} ${from ?? 'none'} → ${to ?? 'none'}`);
    return `${change}: ${address}${serial === null ? '' : `, serial ${serial}`}${values.length > 0 ? ` (${values.join(', ')})` : ''}`;
  });
  return [...(consents ?? []).map((id) => `consent: ${id}`), ...firstOf(lines, MOST_DISKS)];
}
