import { describeBudget } from '../../builder/budget.js';
import { describeDeviceChanges } from '../../builder/device-changes.js';
import type { SyncReport } from '../../controller/report.js';
import { describeHolds, isOfUnrepaired, unrepairedLines } from '../../controller/report.js';
import { hasTrait } from '../../notices/catalogue.js';
import type { Warning } from '../../notices/errors.js';
import type { PlanReport } from '../../operations/plan.js';
import type { RebalanceReport } from '../../operations/rebalance.js';
import type { DiffReport } from '../../review/rings.js';
import { capitalized, counted } from '../../text/words.js';
import { diffFacts, diffVerdict } from '../views/diff.js';
import { describeCauses, describeEstimate, qualityLines, reviewLines } from '../views/figures.js';
import { fillLines } from '../views/fill.js';
import { outcomeLines, paceLines, planVerdict, roundRows, roundTitles } from '../views/rebalance.js';
import { SUMMARY_TITLES, summaryRows, warningsOf } from '../views/sync.js';
import { linesOf } from '../views/text-layout.js';
import { deviceTable } from './device-table.js';
import { fillCharts, measuredFillCharts } from './fill-chart.js';
import { flowChart } from './flow-chart.js';
import { type Content, html, prose } from './markup.js';
import type { Destination } from './page.js';
import { atBothWidths, htmlTable, section, writePage } from './page.js';

export interface ChangePage {
  title: string;
  /** For a plan, from the present ring to the last one. Null for a first build. */
  diff: DiffReport | null;
  plan?: PlanReport;
  /** For a diff with a builder's next round. */
  round?: RebalanceReport;
  warnings: readonly Warning[];
  /** The header's colour. By default it follows `warnings`, but a cluster's page has those at its top instead. */
  tone?: string;
}

/** The page for `diff` and `plan`: the verdict and warnings first, then the pictures and tables. */
export function writeChangePage(destination: Destination, page: ChangePage): void {
  writePage(destination, page.title, changeSections(page));
}

/** The page for `sync --dry-run`: what is held, a summary and the warnings, and then each ring that differs. */
export function writeClusterPage(destination: Destination, path: string, report: SyncReport): void {
  const title = `Plan for ${path}`;
  const warnings = warningsOf(report).filter((warning) => !isOfUnrepaired(warning));
  const unrepaired = unrepairedLines(report).map(
    (line) => html`<p class="warning"><strong>${prose(line)}</strong></p>`,
  );
  const holds = describeHolds(report.rings, report.objections).map(
    ({ causes, wayOut }) => html`<p class="warning"><strong>Held:</strong> ${prose([...causes, wayOut].join(' '))}</p>`,
  );
  const pages = report.rings.flatMap(({ name, plan, diff, ...ring }): ChangePage[] => {
    const told = [...ring.objections, ...ring.warnings, ...(plan?.warnings ?? [])];
    return plan ? [{ title: `Ring ${name}`, plan, diff, warnings: [], tone: toneOf(told) }] : [];
  });
  const tone = report.held || unrepaired.length > 0 ? 'bad' : toneOf(warnings);
  writePage(destination, title, [
    html`<header class="${tone}"><h1>${title}</h1>${unrepaired}${holds}${htmlTable(SUMMARY_TITLES, summaryRows(report))}${warningsOn(warnings)}</header>\n`,
    pages.map(changeSections),
  ]);
}

function toneOf(warnings: readonly Warning[]): string {
  return warnings.some((warning) => hasTrait(warning, 'grave')) ? 'bad' : warnings.length > 0 ? 'warn' : 'good';
}

function warningsOn(warnings: readonly Warning[]): Content {
  return warnings.map(({ message }) => html`<p class="warning"><strong>Warning:</strong> ${prose(message)}</p>`);
}

function changeSections(page: ChangePage, place = 0): Content {
  const { diff, plan } = page;
  const fill = plan?.fill ?? diff?.fill;
  const measured = fill?.fullest ? fill : undefined;
  const scale = measured
    ? 'How full each disk is, as a part of its size. One with no figure is left out.'
    : 'How full each device is for its weight, where 100% is the average after the change.';
  const fillNote = `${scale} If a bar stands for several devices, its solid part is the emptiest, and its pale top reaches the fullest.`;
  return [
    verdict(page),
    diff &&
      diff.zoneTraffic.length > 0 &&
      section(
        'Flow between zones',
        'Replicas copied, from the zones on the left to those on the right.',
        atBothWidths((width) => flowChart(diff.zoneTraffic, width)),
      ),
    diff &&
      section(
        'Device fill',
        fillNote,
        atBothWidths((width) =>
          measured ? measuredFillCharts(diff.byDevice, measured, width) : fillCharts(diff.byDevice, width),
        ),
      ),
    plan &&
      plan.rounds.length > 0 &&
      section(
        'Rounds',
        'Roll out each round, and let replication finish, before you make the next.',
        htmlTable(
          roundTitles(plan),
          roundRows(plan, (at) => at.replace('T', ' ').replace('Z', ' UTC')),
        ),
      ),
    diff && section('Devices', 'Counts of replicas.', deviceTable(diff.byDevice, place > 0 ? `-${place}` : '')),
  ];
}

function verdict({ title, diff, plan, round, warnings, tone = toneOf(warnings) }: ChangePage): Content {
  const work = plan ?? round;
  const causes = plan && !plan.firstBuild && describeCauses(plan.causes);
  const devices = plan && diff && describeDeviceChanges(diff.devices);
  const facts = linesOf(
    ...(diff && !plan ? diffFacts(diff) : []),
    devices && `${capitalized(devices)}.`,
    ...reviewLines(plan?.review ?? null),
    causes && `Moves: ${causes}.`,
    round?.remainingMoves &&
      `This is the next round only: ${counted(round.remainingMoves, 'move remains', 'moves remain')} after it.`,
    ...(work ? qualityLines(work.before, work.after) : []),
    ...(plan ? [...outcomeLines(plan), ...fillLines(plan.fill), ...paceLines(plan)] : []),
    round && `Budget: ${describeBudget(round.budget)}.`,
    diff?.estimate && describeEstimate(diff.estimate, plan?.fill ?? diff.fill),
  );
  return html`<header class="${tone}">
<p class="note">${title}${diff && `, version ${diff.before.version} → ${diff.after.version}`}</p>
<h1>${plan ? planVerdict(plan) : diff && diffVerdict(diff)}</h1>
${warningsOn(warnings)}
${facts.map((fact) => html`<p>${fact}</p>`)}
<p class="note">${diff?.estimate?.assumptions.join(' ')}</p>
</header>\n`;
}
