import type { Warning } from '../../errors.js';
import { onceEach } from '../../errors.js';
import { printable } from '../../safe-text.js';
import type { RingSync } from '../../sync/ring-report.js';
import type { SyncReport } from '../../sync/sync.js';
import { amount, counted } from '../../words.js';
import { deviceChangesText } from './edits.js';
import { describeEstimate, qualityLines } from './figures.js';
import { paceLines, planVerdict, ROUND_TITLES, roundRows } from './rebalance.js';
import { reviewLines } from './review.js';
import { describeEdits, objectionLines } from './sync.js';
import type { TableCell } from './table.js';
import { blocks } from './table.js';

export const MARKDOWN_TITLE = '## Ring plan';
const MOST_ROUNDS = 30;

/** Users' text must not become a link, a mention, a picture or a table's edge. */
function markdownText(text: string): string {
  return printable(text)
    .split(/`([^`|]+)`/)
    .map((part, place) =>
      place % 2 === 1
        ? `\`${part}\``
        : part.replace(/[\\`*_[\]<>|~&!$]/g, '\\$&').replace(/[@#]|:(?=\/\/)|(?<=www)\./g, '$&&#8203;'),
    )
    .join('');
}

function markdownTable(titles: readonly string[], rows: readonly (readonly TableCell[])[]): string[] {
  const line = (cells: readonly TableCell[]): string =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? amount(cell) : markdownText(cell))).join(' | ')} |`;
  return [
    line(titles.map((title) => title.replace(/^>/, ''))),
    `|${' --- |'.repeat(titles.length)}`,
    ...rows.map(line),
  ];
}

export function syncMarkdown({ rings, warnings }: SyncReport): string[] {
  const bullets = (lines: string[]): string[] => lines.map((line) => `- ${markdownText(line)}`);
  const warningLines = (found: readonly Warning[]): string[] => found.map(({ message }) => `Warning: ${message}`);
  const summary = rings.map((ring) => [
    ring.name,
    describeEdits(ring) || 'none',
    ring.plan ? planVerdict(ring.plan) : 'Nothing to do',
    [...new Set(ring.objections.map(({ flag }) => flag))].join(' ') || '-',
  ]);
  const sectionFor = (ring: RingSync): string[] => {
    const { plan, diff } = ring;
    if (!plan) return [];
    const told = [...ring.objections, ...(plan.review?.cuts ?? [])];
    const facts = [
      ...reviewLines(plan.review),
      ...qualityLines(plan.before, plan.after),
      ...paceLines(plan),
      ...(diff?.estimate ? [describeEstimate(diff.estimate)] : []),
    ];
    const cuts = (plan.review?.cuts ?? []).filter(
      ({ code }) => !ring.objections.some((objection) => objection.code === code),
    );
    const rounds = roundRows(plan);
    return blocks(
      [`### ${markdownText(ring.name)}`],
      bullets([
        ...objectionLines(ring),
        ...warningLines([
          ...cuts,
          ...onceEach([...told, ...ring.warnings, ...plan.warnings]).slice(onceEach(told).length),
        ]),
        ...facts,
      ]),
      ring.created
        ? []
        : bullets(
            deviceChangesText(ring.devices).map((line) =>
              line.replace(/^[+~-]/, (mark) => ({ '+': 'Added', '-': 'Removed' })[mark] ?? 'Changed'),
            ),
          ),
      rounds.length > 0 && markdownTable(ROUND_TITLES, rounds.slice(0, MOST_ROUNDS)),
      rounds.length > MOST_ROUNDS && [
        `… and ${counted(rounds.length - MOST_ROUNDS, 'more round')}, the last at ${plan.rounds.at(-1)?.at}.`,
      ],
    );
  };
  return blocks(
    [MARKDOWN_TITLE],
    markdownTable(['Ring', 'Edits', 'Plan', 'Needs'], summary),
    bullets(warningLines(warnings)),
    ...rings.map(sectionFor),
  );
}
