import type { CompareReport } from '../../schemes/compare.js';
import type { SchemeResult } from '../../schemes/measure.js';
import { amount, byteSize, counted, percent, roughly } from '../../text/words.js';
import { blocks, table } from './text-layout.js';

export interface Measure {
  /** The title of the measure's column in the table. */
  title: string;
  /** The heading of the measure's chart. */
  heading: string;
  meaning: string;
  of(scheme: SchemeResult): number | null;
  show(value: number): string;
  /** Set where the largest value is the best, and not the smallest. */
  isMoreBetter?: boolean;
}

/** Whether a scheme has the best figure. Figures that are shown alike count as a tie. */
export function isBest(
  { of, show, isMoreBetter }: Measure,
  scheme: SchemeResult,
  all: readonly SchemeResult[],
): boolean {
  const value = of(scheme);
  const values = all.flatMap((other) => of(other) ?? []);
  return value !== null && show(value) === show(isMoreBetter ? Math.max(...values) : Math.min(...values));
}

const times = (value: number): string => `${value.toFixed(2)}×`;
const short = (value: number): string => roughly(Number(value.toPrecision(2)));

export const MEASURES: readonly Measure[] = [
  {
    title: 'Fullest',
    heading: 'Fullest node',
    meaning: "the fullest node's keys against its part of the weight; 1× is ideal",
    of: (scheme) => scheme.fullestNode,
    show: times,
  },
  {
    title: 'Add',
    heading: 'Moved on adding a node',
    meaning: 'keys moved when a node joins, against those that it gets; 1× is the least possible',
    of: (scheme) => scheme.add?.ratio ?? null,
    show: times,
  },
  {
    title: 'Remove',
    heading: 'Moved on removing a node',
    meaning: 'keys moved when a node leaves, against those that it held; 1× is the least possible',
    of: (scheme) => scheme.remove?.ratio ?? null,
    show: times,
  },
  {
    title: 'Same zone',
    heading: 'Two replicas in one zone',
    meaning: 'keys with two or more replicas in one zone',
    of: (scheme) => scheme.sharedZone,
    show: percent,
  },
  {
    title: 'Lookups/s',
    heading: 'Lookups a second',
    meaning: 'one node for one key, on one core',
    of: (scheme) => scheme.lookupsPerSecond,
    show: (rate) => `${short(rate / 1e6)} M`,
    isMoreBetter: true,
  },
  {
    title: 'Build',
    heading: 'Build time',
    meaning: 'from the list of nodes to the first lookup',
    of: (scheme) => scheme.buildMs,
    show: (ms) => `${short(ms)} ms`,
  },
  {
    title: 'Table',
    heading: 'Table size',
    meaning: 'the lookup structure in memory, without the names of nodes',
    of: (scheme) => scheme.tableBytes,
    show: byteSize,
  },
];

export const TITLES = ['Scheme', ...MEASURES.map(({ title }) => `>${title} `)];

export function compareRows({ schemes }: CompareReport): string[][] {
  return schemes.map((scheme) => [
    scheme.name,
    ...MEASURES.map((measure) => {
      const value = measure.of(scheme);
      return value === null ? 'cannot ' : measure.show(value) + (isBest(measure, scheme, schemes) ? '*' : ' ');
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
