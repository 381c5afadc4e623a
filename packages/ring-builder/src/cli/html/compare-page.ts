import { largest, median } from '../../collections.js';
import type { CompareReport } from '../../schemes/compare.js';
import { compareNotes, compareRows, compareSummary, isBest, MEASURES, type Measure, TITLES } from '../views/compare.js';
import { html, type Markup } from './markup.js';
import type { Destination } from './page.js';
import { htmlTable, section, writePage } from './page.js';

const [LEFT, LONGEST_BAR, ROW_HEIGHT] = [112, 150, 24];

export function writeComparePage(destination: Destination, source: string, report: CompareReport): void {
  const title = `Placement schemes on ${source}`;
  writePage(destination, title, [
    html`<header><h1>${title}</h1><p>${compareSummary(report)}</p></header>`,
    html`<div class="columns">${MEASURES.map((measure) => section(measure.heading, measure.meaning, barChart(report, measure)))}</div>`,
    section('All figures', 'Each was measured in this run.', [
      htmlTable(TITLES, compareRows(report)),
      compareNotes(report).map((note) => html`<p class="note">${note}</p>`),
    ]),
  ]);
}

/** The best schemes are in colour. A bar far beyond the others is cut short, so that the rest can be told apart. */
function barChart({ schemes }: CompareReport, measure: Measure): Markup {
  const values = schemes.flatMap((scheme) => measure.of(scheme) ?? []);
  const top = Math.min(largest(values, Number), 8 * median(values) || Infinity) || 1;
  const bars = schemes.map((scheme, row) => {
    const value = measure.of(scheme);
    const y = row * ROW_HEIGHT;
    const length = LONGEST_BAR * Math.min(1, (value ?? 0) / top);
    const label = value === null ? 'cannot' : measure.show(value) + (value > top ? ' (cut)' : '');
    return html`<text x="${LEFT - 8}" y="${y + 15}" text-anchor="end">${scheme.name}</text><rect class="${isBest(measure, scheme, schemes) ? 'accent' : 'quiet'}" x="${LEFT}" y="${y + 3}" width="${length}" height="16" rx="2"/><text x="${LEFT + length + 6}" y="${y + 15}">${label}</text>`;
  });
  return html`<svg viewBox="0 0 360 ${schemes.length * ROW_HEIGHT}" role="img" aria-label="${measure.heading}">${bars}</svg>`;
}
