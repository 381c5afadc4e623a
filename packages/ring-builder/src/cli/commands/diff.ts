import { listMoves } from '../../analysis/difference/moves.js';
import { type PublishedRing, requireRing, withCoding } from '../../builder/builder.js';
import { secondsOf } from '../../builder/clock.js';
import { builderFromRing } from '../../builder/from-ring.js';
import { ringAsKnown } from '../../builder/in-flight.js';
import { readVersion } from '../../io/history.js';
import { inspectRing } from '../../io/inspect.js';
import { builderPathFor } from '../../io/paths.js';
import { badInput, onceEach, type Warning } from '../../notices/errors.js';
import { type RebalanceReport, rebalance } from '../../operations/rebalance.js';
import { withMeasuredSize } from '../../review/assess-fill.js';
import { diffRings } from '../../review/rings.js';
import { dashed } from '../../text/wording.js';
import { aSwitch, aValue, defineCommand, type Flags, someWords } from '../command.js';
import { showProgress } from '../progress.js';
import type { GivenUsage } from '../shared-options.js';
import { CODE_OPTIONS, FILL_OPTIONS, REPORT_OPTIONS, ROUND_OPTIONS, readFillOptions } from '../shared-options.js';
import { diffText } from '../views/diff.js';
import { asJsonDocument, streamMoves } from '../views/moves.js';

export const diff = defineCommand({
  name: 'diff',
  operands: '<old> [new]',
  summary:
    'Show what moves between two rings. A builder as the new one stands for its next round. A builder alone compares its ring with its next round, and a ring alone with its previous version.',
  examples: [
    'diff old.ring objects.ring',
    'diff objects.builder --data-size 800TB --html change.html',
    'diff objects.ring --moves --format csv --to z2',
  ],
  options: {
    all: aSwitch('List every host and device, not only the busiest'),
    moves: aSwitch('List every move instead'),
    format: aValue('For --moves: table (the default), csv or jsonl'),
    from: someWords('list', 'For --moves: only those off devices that match these selectors'),
    to: someWords('list', 'For --moves: only those onto such devices'),
    involving: someWords('list', 'For --moves: only those off or onto such devices'),
    everyCell: aSwitch('For --moves: also list dropped replicas and changes of replica index'),
    ...REPORT_OPTIONS,
    ...FILL_OPTIONS,
    ...ROUND_OPTIONS,
    ...CODE_OPTIONS,
  },
  async run(paths, flags, asJson) {
    const { format, from, to, involving, everyCell } = flags;
    if (!flags.moves && (format ?? from ?? to ?? involving ?? everyCell)) {
      throw badInput('--format and the filters apply to the list of moves. Add --moves.');
    }
    const given = await readFillOptions(flags);
    const { round, warnings: fileWarnings, ...rings } = await openRings(paths, flags, given);
    const [before, after] = [rings.before, rings.after].map((ring) => withCoding(ring, flags));
    const moves = flags.moves && listMoves(before, after, flags);
    const pieces = moves && !asJson && streamMoves(moves, format ?? 'table', [...before.devices, ...after.devices]);

    const options = withMeasuredSize(builderFromRing(before), { ...flags, ...given.options });
    // The round's fill report is preferred, as only a builder knows of rounds made since the disks were measured.
    const compared = diffRings(before, after, round?.fill ? { ...options, usage: undefined } : options);
    const report = { ...compared, fill: round?.fill ?? compared.fill };
    const warnings = onceEach([...report.warnings, ...(round?.warnings ?? []), ...fileWarnings, ...given.warnings]);
    const json = { ...report, remainingMoves: round?.remainingMoves ?? null, warnings };
    if (flags.html !== undefined) {
      (await import('../html/change-page.js')).writeChangePage(
        { path: flags.html, inputs: [...paths, flags.usagePath ?? paths[0]] },
        {
          title: paths.join(' → '),
          diff: report,
          round,
          warnings,
        },
      );
    }
    if (moves) return { pieces: pieces || asJsonDocument(json, moves), warnings };
    const rest = round?.remainingMoves ? ['', 'This is the next round only. `plan` shows the rest of the way.'] : [];
    return { json, text: () => [...diffText(report, Boolean(flags.all)), ...rest], warnings };
  },
});

interface Rings {
  before: PublishedRing;
  after: PublishedRing;
  round?: RebalanceReport;
  warnings: Warning[];
}

async function openRings(paths: string[], flags: Flags<typeof ROUND_OPTIONS>, given: GivenUsage): Promise<Rings> {
  const path = paths[paths.length - 1];
  const { kind, builder, ring, warnings: ofNew } = await inspectRing(path);
  const { ring: old, warnings: ofOld = [] } = paths.length === 2 ? await inspectRing(paths[0]) : {};
  const warnings = [...ofOld, ...ofNew];
  if (kind === 'builder' || (kind === 'swift-builder' && !old)) {
    const next = rebalance(builder, {
      ...flags,
      onProgress: showProgress,
      ...(!old && given.optionsFor(path, builder)),
      allowDataLoss: true,
    });
    return {
      before: old ?? ring,
      after: next.report.changed ? requireRing(next.builder) : ringAsKnown(builder, secondsOf()),
      round: next.report,
      warnings,
    };
  }
  const budget = Object.keys(ROUND_OPTIONS).find((name) => name in flags);
  if (budget)
    throw badInput(`--${dashed(budget)} shapes a builder's next round, but ${path} is finished. Give its builder.`);
  return { before: old ?? readVersion(builderPathFor(path), ring.version - 1), after: ring, warnings };
}
