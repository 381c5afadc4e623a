import { groupBy } from '../../collections.js';
import type { SyncReport } from '../../controller/report.js';
import { describeHolds, isOfUnrepaired, unrepairedLines } from '../../controller/report.js';
import type { RingSync } from '../../controller/ring-report.js';
import { printable } from '../../text/safe-text.js';
import { counted } from '../../text/words.js';
import { deviceChangesText } from './edits.js';
import { describeEstimate } from './figures.js';
import { planFacts, roundRows, roundTitles } from './rebalance.js';
import { SUMMARY_TITLES, summaryRows, warningsOf } from './sync.js';
import type { TableRows } from './text-layout.js';
import { blocks, linesOf, tableCells } from './text-layout.js';

export const MARKDOWN_TITLE = '## Ring plan';
const MOST_ROUNDS = 30;
const VERBS = { added: 'Added', removed: 'Removed', changed: 'Changed' };
/** GitHub refuses a comment of more than 65,536 characters. This leaves room for a last line. */
const MOST_BYTES = 65_000;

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

function markdownTable(titles: readonly string[], rows: TableRows): string[] {
  const { head, body } = tableCells(titles, rows);
  const line = (cells: string[]): string => `| ${cells.map(markdownText).join(' | ')} |`;
  return [line(head), `|${' --- |'.repeat(head.length)}`, ...body.map(line)];
}

/** What is held comes first, then the summary and the warnings, and then each ring's plan for as long as there is room. */
export function syncMarkdown(report: SyncReport): string[] {
  const holds = describeHolds(report.rings, report.objections).flatMap(({ causes, wayOut }) => [
    ...causes.map((cause) => `- **Held:** ${markdownText(cause)}`),
    ...(wayOut ? [`  ${markdownText(wayOut)}`] : []),
  ]);
  const changesOf = ({ created, devices }: RingSync): string[] =>
    created ? [] : deviceChangesText(devices, undefined, VERBS);
  const devices = groupBy(report.rings, (ring) => changesOf(ring).join('\n'));
  const sectionFor = (ring: RingSync): string[] => {
    const { plan, diff } = ring;
    if (!plan) return [];
    const facts = linesOf(...planFacts(plan), diff?.estimate && describeEstimate(diff.estimate, plan.fill));
    const lines = changesOf(ring);
    const first = devices.get(lines.join('\n'))?.[0] ?? ring;
    const rounds = roundRows(plan);
    return blocks(
      [`### ${markdownText(ring.name)}`],
      bullets(facts),
      bullets(first === ring || lines.length === 0 ? lines : [`The same devices change as in ${first.name}.`]),
      rounds.length > 0 && markdownTable(roundTitles(plan), rounds.slice(0, MOST_ROUNDS)),
      rounds.length > MOST_ROUNDS && [
        `… and ${counted(rounds.length - MOST_ROUNDS, 'more round')}, the last at ${plan.rounds.at(-1)?.at}.`,
      ],
    );
  };
  return withinLimit(
    blocks(
      [MARKDOWN_TITLE],
      bullets(unrepairedLines(report)),
      holds,
      markdownTable(SUMMARY_TITLES, summaryRows(report)),
      bullets(
        warningsOf(report)
          .filter((warning) => !isOfUnrepaired(warning))
          .map(({ message }) => `Warning: ${message}`),
      ),
      ...report.rings.map(sectionFor),
    ),
  );
}

function bullets(lines: readonly string[]): string[] {
  return lines.map((line) => `- ${markdownText(line)}`);
}

/** It counts bytes, which are never fewer than GitHub's characters. */
function withinLimit(lines: readonly string[]): string[] {
  let bytes = 0;
  const end = lines.findIndex((line) => {
    bytes += Buffer.byteLength(line) + 1;
    return bytes > MOST_BYTES;
  });
  if (end < 0) return [...lines];
  return [
    ...lines.slice(0, end),
    '',
    `… and ${counted(lines.length - end, 'more line')}. \`sync --dry-run\` shows all.`,
  ];
}

/** For a run that failed before it had a report. */
export function failureMarkdown(message: string): string[] {
  return withinLimit(blocks([MARKDOWN_TITLE], ['**This cannot be synced.**'], bullets(message.split('\n'))));
}
