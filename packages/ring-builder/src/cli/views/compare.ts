import type { CompareReport } from '../../schemes/compare.js';
import type { SchemeResult } from '../../schemes/measure.js';
import { amount, byteSize, counted, percent, roughly } from '../../words.js';
import { blocks, table } from './text-layout.js';

export interface Measure {
  /** For a column. */
  title: string;
  /** For a chart. */
  heading: string;
  meaning: string;
  of(scheme: SchemeResult): number | null;
  show(value: number): string;
  /** Ties are judged as the figures are shown. */
  isBest(scheme: SchemeResult, all: readonly SchemeResult[]): boolean;
}

function measure(
  title: string,
  heading: string,
  meaning: string,
  of: Measure['of'],
  show: Measure['show'],
  best = Math.min,
): Measure {
  const isBest: Measure['isBest'] = (scheme, all) => {
    const value = of(scheme);
    return value !== null && show(value) === show(best(...all.flatMap((other) => of(other) ?? [])));
  };
  return { title, heading, meaning, of, show, isBest };
}

const times = (value: number): string => `${value.toFixed(2)}×`;
const short = (value: number): string => roughly(Number(value.toPrecision(2)));

export const MEASURES: readonly Measure[] = [
  measure(
    'Fullest',
    'Fullest node',
    "the fullest node's keys against its part of the weight; 1× is ideal",
    (scheme) => scheme.fullestNode,
    times,
  ),
  measure(
    'Add',
    'Moved on adding a node',
    'keys moved when a node joins, against those that it gets; 1× is the least possible',
    (scheme) => scheme.add?.ratio ?? null,
    times,
  ),
  measure(
    'Remove',
    'Moved on removing a node',
    'keys moved when a node leaves, against those that it held; 1× is the least possible',
    (scheme) => scheme.remove?.ratio ?? null,
    times,
  ),
  measure(
    'Same zone',
    'Two replicas in one zone',
    'keys with two or more replicas in one zone',
    (scheme) => scheme.sharedZone,
    percent,
  ),
  measure(
    'Lookups/s',
    'Lookups a second',
    'one node for one key, on one core',
    (scheme) => scheme.lookupsPerSecond,
    (rate) => `${short(rate / 1e6)} M`,
    Math.max,
  ),
  measure(
    'Build',
    'Build time',
    'from the list of nodes to the first lookup',
    (scheme) => scheme.buildMs,
    (ms) => `${short(ms)} ms`,
  ),
  measure(
    'Table',
    'Table size',
    'the lookup structure in memory, without the names of nodes',
    (scheme) => scheme.tableBytes,
    byteSize,
  ),
];

export const TITLES = ['Scheme', ...MEASURES.map(({ title }) => `>${title} `)];

export function compareRows({ schemes }: CompareReport): string[][] {
  return schemes.map((scheme) => [
    scheme.name,
    ...MEASURES.map(({ of, show, isBest }) => {
      const value = of(scheme);
      return value === null ? 'cannot ' : show(value) + (isBest(scheme, schemes) ? '*' : ' ');
    }),
  ]);
}

export function compareSummary({
  nodeCount,
  zoneCount,
  keyCount,
  distinctKeyCount,
  replicas,
  samplingNoise,
}: CompareReport): string {
  const keys = `${counted(keyCount, 'key')}${distinctKeyCount < keyCount ? ` (${amount(distinctKeyCount)} distinct)` : ''}`;
  return `${counted(nodeCount, 'node')} in ${counted(zoneCount, 'zone')}, ${keys}, ${counted(replicas, 'replica')}. With these keys, even a perfect hash fills its fullest node to about ${times(samplingNoise)}.`;
}

export function compareNotes({ schemes }: CompareReport): string[] {
  return [
    '* is the best in its column.',
    ...schemes.flatMap(({ name, notes }) => (notes.length > 0 ? `${name}: ${notes.join(' ')}` : [])),
  ];
}

export function compareText(report: CompareReport): string[] {
  return blocks(
    [compareSummary(report)],
    table(TITLES, compareRows(report)),
    MEASURES.map(({ title, meaning }) => `${title}: ${meaning}.`),
    compareNotes(report),
  );
}
