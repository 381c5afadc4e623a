import type { SyncReport } from '../../controller/report.js';
import { formatMetrics, METRICS_PREFIX } from '../../io/cluster/metrics.js';
import type { OutputPlace } from '../../io/output-file.js';
import { PUBLIC_MODE } from '../../io/staged-file.js';
import type { Warning } from '../../notices/errors.js';
import { BuilderError, badInput, orRefusal } from '../../notices/errors.js';
import { aSwitch, aValue, defineWholeCommand, someWords, spelled } from '../command.js';
import { writeOutput, writing } from '../editing.js';
import { tell } from '../output.js';
import { showProgress } from '../progress.js';
import { DIR, FILL_OPTIONS, REPORT_OPTIONS, yesTo } from '../shared-options.js';
import { syncPlanText, syncText, warningsOf } from '../views/sync.js';
import { failureMarkdown, MARKDOWN_TITLE, syncMarkdown } from '../views/sync-markdown.js';
import { REBALANCE_OPTIONS } from './rebalance.js';

export const sync = defineWholeCommand({
  name: 'sync',
  mayTakeLong: true,
  operands: '<cluster-file>',
  summary:
    'Bring every ring of a cluster file one round closer to it. It is made for a timer: with nothing due, it writes nothing.',
  examples: [
    'sync cluster.yaml --create',
    'sync cluster.yaml --accept address-changed-3fa9c1d207',
    'sync cluster.yaml --dir /srv/rings --metrics rings.prom',
    'sync cluster.yaml --dry-run --fail-if-held --html plan.html --markdown comment.md',
  ],
  options: {
    ...DIR,
    create: aSwitch('Make the builders that do not exist'),
    rings: spelled('ring', someWords('repeated', 'Sync only this ring. It may be given several times')),
    pause: aSwitch('Make only repairs, and start the locks of whatever is in flight again'),
    accept: someWords('repeated', 'Go ahead with the held change that has this id. It may be given several times'),
    confirmed: yesTo('Go ahead with all that is held, but for data loss'),
    allowDataLoss: REBALANCE_OPTIONS.allowDataLoss,
    check: aSwitch('Write nothing, and exit 1 if anything differs from the file'),
    dryRun: aSwitch('Write nothing, and show every round for every ring'),
    failIfHeld: aSwitch('With --dry-run, exit 1 if a real run would be held'),
    ...REPORT_OPTIONS,
    ...FILL_OPTIONS,
    markdown: {
      ...aValue('Write the plan or the outcome as Markdown, to this file or else to standard output'),
      kind: 'optional',
    },
    metrics: aValue("Write the run's figures to this file, in Prometheus's text format, even if it is held or fails"),
  },
  async run([path], flags) {
    const { html, markdown, metrics, check = false, dryRun = false } = flags;
    if (!dryRun && (html ?? flags.dataSize) !== undefined)
      throw badInput('--html and the estimates are for a plan. Add --dry-run.');
    if (flags.failIfHeld && !dryRun) throw badInput('--fail-if-held is for a plan. Add --dry-run.');
    if (metrics !== undefined && (dryRun || check))
      throw badInput('--metrics reports what a run has done, so it does not go with --dry-run or --check.');
    if (metrics !== undefined && flags.rings !== undefined)
      throw badInput('--metrics tells of all rings, so it does not go with --ring.');
    const outputs = [
      ...(metrics === undefined ? [] : [metricsFile(metrics, [path])]),
      ...(markdown ? [markdownFile(markdown, [path])] : []),
    ];

    const { runSync } = await import('../cluster.js');
    const { written, ...report } = await writing(async (store) => {
      const startedAt = new Date(performance.timeOrigin);
      const synced = await runSync(path, { ...store, ...flags, outputs, startedAt, onProgress: showProgress });
      return { ...synced, written: synced.rings.flatMap((ring) => ring.written) };
    }).catch(async (error) => {
      // A failed run needs its Markdown report and its metrics most of all.
      const unwritten = await writeReports(path, error.report ?? error, flags);
      // A path that is in the error already is not named twice.
      const isTold = outputs.some((output) => error.message.includes(output.path));
      for (const { message } of isTold ? [] : unwritten) tell(`Warning: ${message}`);
      throw error;
    });

    const failures = await writeReports(path, report, flags);
    // Once rings are written, exit code 2 would claim that nothing changed.
    if (failures.length > 0 && written.length === 0) throw failures[0];
    const unwritten = failures.map(
      ({ message }): Warning => ({
        code: 'WRITE_UNFINISHED',
        message: `${message} The rings were written.`,
      }),
    );
    const saysNo = (check && report.differs) || (flags.failIfHeld && report.held);
    return {
      json: { ...report, dryRun: dryRun || check },
      text: () => (markdown === '' ? syncMarkdown(report) : dryRun ? syncPlanText(report) : syncText(report, check)),
      warnings: [...warningsOf(report), ...unwritten],
      exitCode: !report.finished || unwritten.length > 0 ? 3 : saysNo ? 1 : 0,
    };
  },
});

/** Writes each file that was asked for, whatever becomes of the others. Returns the errors. */
async function writeReports(
  path: string,
  outcome: SyncReport | Error,
  { html, markdown, metrics }: { html?: string; markdown?: string; metrics?: string },
): Promise<BuilderError[]> {
  const report = outcome instanceof Error ? undefined : outcome;
  const inputs = report?.inputs ?? [path];
  const pages = html !== undefined && report ? await import('../html/change-page.js') : undefined;
  const writes = [
    () => html !== undefined && report && pages?.writeClusterPage({ path: html, inputs }, path, report),
    () => {
      if (!markdown) return;
      const lines = outcome instanceof Error ? failureMarkdown(outcome.message) : syncMarkdown(outcome);
      writeOutput({ ...markdownFile(markdown, inputs), bytes: Buffer.from(`${lines.join('\n')}\n`) });
    },
    () => {
      if (metrics === undefined) return;
      const text = formatMetrics(report ?? { rings: [], held: true, finished: false });
      writeOutput({ ...metricsFile(metrics, inputs), bytes: Buffer.from(text) });
    },
  ];
  return writes.map((write) => orRefusal<unknown>(write)).filter((result) => result instanceof BuilderError);
}

function ownTextFile(path: string, inputs: string[], kind: string, opening: string): OutputPlace {
  return {
    path,
    inputs,
    kind,
    mode: PUBLIC_MODE,
    judge: (old) => (Buffer.from(old).includes(opening) ? 'replace' : 'refuse'),
  };
}

function metricsFile(path: string, inputs: string[]): OutputPlace {
  return ownTextFile(path, inputs, "a file of ring-builder's metrics", `# HELP ${METRICS_PREFIX}`);
}

function markdownFile(path: string, inputs: string[]): OutputPlace {
  return ownTextFile(path, inputs, 'a plan in Markdown', MARKDOWN_TITLE);
}
