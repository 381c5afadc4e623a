import type { Table } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { NONE } from '../device-set.js';
import type { Layout } from '../rules/layout.js';
import { commonDomain, contains } from '../rules/layout.js';
import { isInPlace } from '../rules/pins.js';
import type { Start } from '../solver/start.js';

// A fragment that pins put at the wrong index cannot always be mended by one swap: in a row with six fragments in
// each of two regions, any single swap between them would leave seven and five. So such a row takes its steps in
// small bundles, usually two devices that trade fragment numbers.

/** One replica index changes device. */
export interface Step {
  readonly index: number;
  readonly from: number;
  readonly to: number;
}

export interface Renumbering {
  /** How many steps lead to the final row. */
  readonly stepCount: number;
  /** The next of them, which must be taken together. */
  readonly bundle: Step[];
  readonly isForced: boolean;
}

export function planRenumbering(start: Start, target: Table, partition: number): Renumbering {
  const { layout, before, dead } = start;
  const row = devicesIn(layout, before, partition);
  const steps = stepsTo(start, row, devicesIn(layout, target, partition));
  const lost = steps.filter(({ index, from }) => dead[from] || row.indexOf(from) < index);
  if (lost.length > 0)
    return { stepCount: steps.length, bundle: completed(lost, (bundle) => freeingStep(bundle, steps)), isForced: true };

  const mending = (bundle: Step[]): Step | undefined =>
    freeingStep(bundle, steps) ?? steadyingStep(layout, row, bundle, steps);
  let smallest = steps;
  for (const step of steps) {
    if (isInPlace(layout.pins, layout.idOf[step.from], step.index)) continue;
    const bundle = completed([step], mending);
    if (bundle.length < smallest.length) smallest = bundle;
    if (bundle.length <= 2) break;
  }
  return { stepCount: steps.length, bundle: smallest, isForced: false };
}

function devicesIn({ deviceOf }: Layout, { cells, width }: Table, partition: number): number[] {
  return Array.from(cells.subarray(partition * width, (partition + 1) * width), (id) => deviceOf[id]);
}

/** Gives each index that must change a device of its own home: one that can trade with it, or else the closest. */
function stepsTo({ layout }: Start, row: number[], final: number[]): Step[] {
  const fits = (device: number, index: number): boolean => isInPlace(layout.pins, layout.idOf[device], index);
  const staying = row.map((device, index) => (fits(device, index) && final.includes(device) ? device : NONE));
  const open = new Set(
    [...row.keys()].filter((index) => staying[index] === NONE || staying.indexOf(row[index]) < index),
  );
  const entering = new Set(final.filter((device) => !staying.includes(device)));
  const steps: Step[] = [];
  const take = (index: number, to: number): void => {
    steps.push({ index, from: row[index], to });
    open.delete(index);
    entering.delete(to);
  };
  for (const index of open) {
    const trades = (other: number): boolean =>
      other !== index && entering.has(row[other]) && fits(row[other], index) && fits(row[index], other);
    const other = entering.has(row[index]) ? [...open].find(trades) : undefined;
    if (other === undefined) continue;
    take(index, row[other]);
    take(other, row[index]);
  }
  for (const index of open) {
    const distance = (device: number): number => commonDomain(layout, row[index], device);
    const [closest] = [...entering]
      .filter((device) => fits(device, index))
      .sort((left, right) => distance(left) - distance(right));
    take(index, closest);
  }
  return steps;
}

function completed(bundle: Step[], missingFrom: (bundle: Step[]) => Step | undefined): Step[] {
  const missing = missingFrom(bundle);
  return missing ? completed([...bundle, missing], missingFrom) : bundle;
}

/** A device that takes a new index must give up its old one. */
function freeingStep(bundle: Step[], steps: Step[]): Step | undefined {
  return steps.find((step) => !bundle.includes(step) && bundle.some(({ to }) => to === step.from));
}

/** A domain that the bundle takes further from its bounds needs a step the other way. The final row has one. */
function steadyingStep(layout: Layout, row: number[], bundle: Step[], steps: Step[]): Step | undefined {
  for (const device of bundle.flatMap(({ from, to }) => [from, to])) {
    for (let domain = device; domain !== layout.root; domain = layout.parent[domain]) {
      const has = (member: number): number => Number(contains(layout, domain, member));
      const effectOf = ({ from, to }: Step): number => has(to) - has(from);
      const change = sum(bundle, effectOf);
      const count = sum(row, has) + change;
      const isWorse = change > 0 ? count > layout.ceil[domain] : change < 0 && count < layout.floor[domain];
      if (isWorse) return steps.find((step) => !bundle.includes(step) && effectOf(step) * change < 0);
    }
  }
  return undefined;
}
