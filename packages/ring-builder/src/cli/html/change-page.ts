import type { Warning } from '../../errors.js';
import type { PlanReport } from '../../operations/plan.js';
import type { RebalanceReport } from '../../operations/rebalance.js';
import { describeDeviceChanges } from '../../reports/device-changes.js';
import type { DiffReport } from '../../reports/diff.js';
import { capitalized, counted } from '../../words.js';
import { diffFacts, diffVerdict } from '../views/diff.js';
import { describeCauses, describeEstimate, qualityLines } from '../views/figures.js';
import { planVerdict, ROUND_TITLES, roundRows } from '../views/rebalance.js';
import { deviceTable } from './device-table.js';
import { fillCharts } from './fill-chart.js';
import { flowChart } from './flow-chart.js';
import { type Content, html } from './markup.js';
import { htmlTable, section, writePage } from './page.js';

export interface ChangePage {
  title: string;
  /** For a plan, from the present ring to the last one. Null for a first build. */
  diff: DiffReport | null;
  plan?: PlanReport;
  /** For a diff with a builder's next round. */
  round?: RebalanceReport;
  warnings: readonly Warning[];
}

/** The page for `diff` and `plan`: the verdict and warnings first, then the pictures and tables. */
export function writeChangePage(path: string, page: ChangePage): void {
  const { title, diff, plan } = page;
  const fillNote =
    'Replicas for the weight, where 100% is the average after the change. A bar for several devices is pale from the emptiest to the fullest.';
  writePage(path, title, [
    verdict(page),
    diff &&
      diff.zoneTraffic.length > 0 &&
      section(
        'Flow between zones',
        'Replicas copied, from the zones on the left to those on the right.',
        flowChart(diff.zoneTraffic),
      ),
    diff && section('Device fill', fillNote, fillCharts(diff.byDevice)),
    plan &&
      plan.rounds.length > 0 &&
      section(
        'Rounds',
        'Roll out each round, and let replication finish, before you make the next.',
        htmlTable(ROUND_TITLES, roundRows(plan)),
      ),
    diff && section('Devices', 'Counts of replicas.', deviceTable(diff.byDevice)),
  ]);
}

function verdict({ title, diff, plan, round, warnings }: ChangePage): Content {
  const work = plan ?? round;
  const causes = plan && !plan.firstBuild && describeCauses(plan.causes);
  const devices = plan && diff && describeDeviceChanges(diff.devices);
  const facts = [
    ...(diff && !plan ? diffFacts(diff) : []),
    devices && `${capitalized(devices)}.`,
    causes && `Moves: ${causes}.`,
    round?.remainingMoves
      ? `This is the next round only: ${counted(round.remainingMoves, 'move remains', 'moves remain')} after it.`
      : '',
    ...(work ? qualityLines(work.before, work.after) : []),
    diff?.estimate && describeEstimate(diff.estimate),
  ];
  const tone = warnings.some(({ code }) => code === 'DATA_LOSS') ? 'bad' : warnings.length > 0 ? 'warn' : 'good';
  return html`<header class="${tone}">
<p class="note">${title}${diff && `, version ${diff.before.version} → ${diff.after.version}`}</p>
<h1>${plan ? planVerdict(plan) : diff && diffVerdict(diff)}</h1>
${warnings.map(({ message }) => html`<p class="warning"><strong>Warning:</strong> ${message}</p>`)}
${facts.map((fact) => fact && html`<p>${fact}</p>`)}
<p class="note">${diff?.estimate?.assumptions.join(' ')}</p>
</header>\n`;
}
