import type { InventoryProblem } from '../entries.js';
import { MOST_LINES_ABOVE_HEADER, type Table, type TableRow } from './table.js';

const HEADER = /^\s*Devices:\s+id\s+(region\s+)?zone\s+ip address[:\s]/;

/** The index of the line that heads what `swift-ring-builder X.builder` prints, or -1. */
export function findSwiftHeader(lines: readonly string[]): number {
  return lines.slice(0, MOST_LINES_ABOVE_HEADER).findIndex((text) => HEADER.test(text));
}

export function splitSwiftListing(lines: readonly string[], headerIndex: number): Table {
  const { titles, pattern } = layoutOf(lines[headerIndex]);
  const [rows, problems]: [TableRow[], InventoryProblem[]] = [[], []];
  for (let index = headerIndex + 1; index < lines.length; index++) {
    const [text, line] = [lines[index], index + 1];
    const cells = pattern.exec(text)?.groups;
    if (cells) {
      const valueFor = (title: string): string => (title === 'state' ? cells.state && 'failed' : cells[title]) ?? '';
      rows.push({ line, values: titles.map((title) => valueFor(title).trim()) });
    } else if (HEADER.test(text))
      problems.push({ line, message: "a second ring's listing begins here. Keep only one." });
    // Swift may print notes below the devices, and none begins with a number.
    else if (/^\s*\d/.test(text)) problems.push({ line, message: "this does not fit the header of Swift's listing." });
  }
  return { header: { line: headerIndex + 1, values: titles }, rows, rowsAbove: [], problems };
}

/** Over the years Swift added regions, replication addresses and flags, and joined each port to its address. */
function layoutOf(header: string): { titles: string[]; pattern: RegExp } {
  const beforePort = header.includes('address:port') ? ':' : '\\s+';
  const parts = [
    '^\\s*\\d+',
    header.includes('region') && '\\s+(?<region>\\S+)',
    `\\s+(?<zone>\\S+)\\s+(?<host>\\S+)${beforePort}(?<port>\\d+)`,
    header.includes('replication') && `\\s+(?<replicationHost>\\S+)${beforePort}(?<replicationPort>\\d+)`,
    '\\s+(?<device>\\S+)\\s+(?<weight>\\S+)\\s+\\d+\\s+-?[\\d.]+',
    // Further right than this, "DEL" is the start of the meta.
    header.includes('flags') && '(?<state>\\s{1,6}DEL)?',
    '(?<meta>\\s.*)?$',
  ];
  const source = parts.filter(Boolean).join('');
  return { titles: Array.from(source.matchAll(/<(\w+)>/g), ([, title]) => title), pattern: new RegExp(source) };
}
