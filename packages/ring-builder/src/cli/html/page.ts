import type { Output } from '../../io/output-file.js';
import { writeOutput } from '../editing.js';
import type { TableRows } from '../views/text-layout.js';
import { tableCells } from '../views/text-layout.js';
import { type Content, html, type Markup, trusted } from './markup.js';

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5b6675; --line: #dde2e9; --paper: #f5f7fa; --card: #fff;
  --accent: #2563c9; --quiet: #9aa7b8; --good: #1a7f4b; --warn: #a86400; --bad: #c0292e; }
@media (prefers-color-scheme: dark) { :root { --ink: #e6eaf0; --soft: #a0abba; --line: #313b49; --paper: #12171e;
  --card: #1b222c; --accent: #6ea3f7; --quiet: #5f6d80; --good: #52c48a; --warn: #e5a93f; --bad: #f0747a; } }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 1080px; padding: 24px 16px; background: var(--paper); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
section, header { background: var(--card); border: 1px solid var(--line); border-radius: 8px; padding: 16px 20px;
  margin-bottom: 14px; min-width: 0; }
header { border-left: 6px solid var(--good); }
header.warn { border-left-color: var(--warn); } header.bad { border-left-color: var(--bad); }
h1 { font-size: 26px; margin: 0 0 6px; } h2 { font-size: 17px; margin: 0 0 4px; }
p { margin: 3px 0; } .note { color: var(--soft); font-size: 13px; }
.warning { margin: 10px 0; padding: 8px 12px; border: 1px solid var(--warn); border-radius: 6px; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); column-gap: 14px; }
.scroll { overflow: auto; max-height: 560px; }
svg { width: 100%; display: block; margin-top: 8px; } svg text { fill: var(--ink); font-size: 13px; }
svg .axis { fill: var(--soft); font-size: 12px; } svg line { stroke: var(--line); }
svg .accent { fill: var(--accent); } svg .quiet { fill: var(--quiet); }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; margin-top: 8px; overflow-wrap: normal; }
th, td { padding: 4px 10px; text-align: left; border-bottom: 1px solid var(--line); }
th { color: var(--soft); font-size: 13px; position: sticky; top: 0; background: var(--card); }
.right { text-align: right; } td { white-space: nowrap; } td:last-child { white-space: normal; min-width: 9em; }
code { font: 0.92em ui-monospace, monospace; background: var(--paper); padding: 0 3px; border-radius: 3px; }
.narrow { display: none; }
@media (max-width: 700px) { .wide { display: none; } .narrow { display: block; } body { padding: 10px 8px; }
  section, header { padding: 12px; } h1 { font-size: 21px; } th, td { padding: 4px 3px; font-size: 12px; }
  td { white-space: normal; } td:last-child { min-width: 0; } }
input { font: inherit; padding: 6px 10px; width: min(100%, 360px); border: 1px solid var(--quiet); border-radius: 6px; }
`;

export type Destination = Pick<Output, 'path' | 'inputs'>;

/** Writes one page that needs no other file, and that the browser keeps off the network. */
export function writePage({ path, inputs }: Destination, title: string, body: Content): void {
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${title}</title>
<style>${trusted(STYLE)}</style>
${body}
</html>
`;
  const isPage = (old: Uint8Array): boolean =>
    /^\s*<(!doctype )?html/i.test(Buffer.from(old.subarray(0, 100)).toString());
  writeOutput({
    path,
    inputs,
    bytes: Buffer.from(page.source),
    kind: 'a page',
    judge: (old) => (isPage(old) ? 'replace' : 'refuse'),
  });
}

/** A chart's text shrinks with it, so a phone gets one drawn for its own width. */
export function atBothWidths(draw: (width: number) => Content): Markup {
  return html`<div class="wide">${draw(1000)}</div><div class="narrow">${draw(340)}</div>`;
}

export function section(title: string, note: string, content: Content): Markup {
  return html`<section><h2>${title}</h2><p class="note">${note}</p>${content}</section>\n`;
}

/** Takes the same titles and rows as a table on a terminal. */
export function htmlTable(titles: readonly string[], rows: TableRows): Markup {
  const { head, body, toRight } = tableCells(titles, rows);
  const side = (column: number): string => (toRight[column] ? 'right' : 'left');
  const top = head.map((title, column) => html`<th class="${side(column)}">${title}</th>`);
  const cells = (row: string[]): Markup[] => row.map((cell, column) => html`<td class="${side(column)}">${cell}</td>`);
  return html`<div class="scroll"><table><thead><tr>${top}</tr></thead><tbody>${body.map((row) => html`<tr>${cells(row)}</tr>`)}</tbody></table></div>`;
}

/** Keeps a label inside its place in a chart. */
export function shortened(label: string, longest: number): string {
  const characters = [...label];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join('')}…` : label;
}
