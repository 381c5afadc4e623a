// What can happen to a cluster in an hour. Each event is given the simulation, and returns its line of the story, or
// nothing if it cannot happen now.

import { nameOf } from './world.js';

/** A disk that its zone can do without, so that the cluster can always settle. */
function spareDisk({ operator, world, random }) {
  const serving = operator.inState('').filter(world.answers);
  return random.pick(serving.filter(({ zone }) => serving.filter((other) => other.zone === zone).length > 3));
}

export const HARDWARE = {
  death(simulation) {
    const { operator, world, random } = simulation;
    const disk = random.pick([
      spareDisk(simulation),
      random.pick([...operator.inState('draining'), ...operator.inState('down')]),
    ]);
    if (!disk || disk.isDead || !world.survivesWithout([disk, ...world.disks.filter((other) => !world.answers(other))]))
      return;
    disk.isDead = true;
    return `${nameOf(disk)} dies`;
  },

  swap({ operator, world, random }) {
    const old = random.pick([...operator.rows.keys()].filter(({ isDead }) => isDead));
    if (!old || world.downHosts.has(old.host)) return;
    old.isPulled = true;
    const fresh = world.install(old);
    operator.rows = new Map(Array.from(operator.rows, (row) => (row[0] === old ? [fresh, ''] : row)));
    return `${nameOf(old)} is swapped for a blank disk`;
  },

  diskOutage(simulation) {
    const disk = spareDisk(simulation);
    if (!disk) return;
    disk.isAway = true;
    return `${nameOf(disk)} goes away`;
  },

  hostOutage({ world, random }) {
    if (world.downHosts.size > 0) return;
    const host = random.pick(world.hosts);
    world.downHosts.add(host);
    return `${host} goes down`;
  },

  recovery({ world }) {
    if (world.downHosts.size === 0 && !world.disks.some(({ isAway }) => isAway)) return;
    world.downHosts.clear();
    for (const disk of world.disks) disk.isAway = false;
    return 'all that was away comes back';
  },
};

export const EDITS = {
  growth({ operator, world, random }) {
    if (world.hosts.length > 14) return;
    const disks = world.installHost(1 + random.below(4), world.disks.length);
    for (const disk of disks) operator.rows.set(disk, '');
    return `the operator adds ${disks[0].host}`;
  },

  drain(simulation) {
    const disk = spareDisk(simulation);
    if (!disk) return;
    disk.isDraining = true;
    simulation.operator.rows.set(disk, 'draining');
    return `the operator drains ${nameOf(disk)}`;
  },

  undoneDrain({ operator, random }) {
    const disk = random.pick(operator.inState('draining'));
    if (!disk) return;
    disk.isDraining = false;
    operator.rows.set(disk, '');
    return `the operator undoes the drain of ${nameOf(disk)}`;
  },

  /** A host is stopped only after a yes. */
  maintenance({ operator, world, random, stoppable }) {
    const host = random.pick([...stoppable]);
    if (!host || world.downHosts.size > 0) return;
    world.downHosts.add(host);
    for (const [disk, state] of operator.rows)
      if (disk.host === host && state !== 'failed') operator.rows.set(disk, 'down');
    return `the operator stops ${host}, as ok-to-stop allowed`;
  },
};

const withoutLine = (key) => (text) => text.replace(new RegExp(`^ *${key}:.*\\n`, 'm'), '');

/** Mistaken edits, each of one file. `stopsRepairs` is set where the docs say that a repair waits. */
export const MISTAKES = {
  'the reports key is deleted': { file: 'cluster', change: withoutLine('reports') },
  'the published key is deleted': { file: 'cluster', change: withoutLine('published') },
  'the usage key is deleted': { file: 'cluster', change: withoutLine('usage') },
  'the strict key is deleted': { file: 'cluster', change: withoutLine('strict') },
  "a ring's line is deleted": { file: 'cluster', change: (text) => text.replace(/(?<=rings:\n.*\n) {2}.*\n/, '') },
  'a key is mistyped': { file: 'cluster', change: (text) => text.replace('partPower', 'partPowr') },
  'a port is mistyped': { file: 'cluster', change: (text) => text.replace('6200', '6020') },
  "a draining disk's host is mistyped": {
    file: 'inventory',
    change: (text) => text.replace(/^.*,draining$/m, (row) => row.replace('10.', '11.')),
  },
  'the title of the states is mistyped': {
    file: 'inventory',
    change: (text) => text.replace('state', 'stat3'),
    stopsRepairs: true,
  },
  'a row in service is deleted': { file: 'inventory', change: (text) => text.replace(/^.*,\n/m, '') },
  'a weight is no number': { file: 'inventory', change: (text) => text.replace(/,8,(?=\w+,\n)/, ',eight,') },
};

const cutShort = (text, random) => text.slice(0, random.below(text.length));
const without = (object, key) => Object.fromEntries(Object.entries(object).filter(([name]) => name !== key));

/** Ways to lose or spoil an input. Each takes the values of a snapshot, and gives the spoilt ones. */
export const LOSSES = {
  'the reports are gone': (values) => without(values, 'reports'),
  'the folder of reports is empty': (values) => ({ ...values, reports: [] }),
  'half of the reports are gone': (values, random) => ({
    ...values,
    reports: values.reports.filter(() => random.chance(0.5)),
  }),
  'the reports are cut short': (values, random) => ({
    ...values,
    reports: values.reports.map((text) => cutShort(text, random)),
  }),
  'the usage is gone': (values) => without(values, 'usage'),
  'the usage is cut short': (values, random) => ({ ...values, usage: values.usage && cutShort(values.usage, random) }),
  'the published rings cannot be read': (values) => without(values, 'published'),
  'the published folder is empty': (values) => ({ ...values, published: {} }),
  'a builder is gone': (values, random) => ({
    ...values,
    builders: without(values.builders, random.pick(Object.keys(values.builders))),
  }),
  'the inventory is gone': (values) => without(values, 'inventory'),
  'the inventory is cut short': (values, random) => ({ ...values, inventory: cutShort(values.inventory, random) }),
  'the cluster file is cut short': (values, random) => ({ ...values, cluster: cutShort(values.cluster, random) }),
};

/** The losses beside which the docs promise a repair. */
export const HARMLESS_TO_REPAIRS = /reports|usage/;

export const TROUBLES = {
  mistake({ operator, random }) {
    const [name, mistake] = random.pick(Object.entries(MISTAKES));
    operator.mistake = mistake;
    return `by mistake, ${name}`;
  },

  lostInput(simulation) {
    simulation.lostInput = simulation.random.pick(Object.keys(LOSSES));
    return `for a while, ${simulation.lostInput}`;
  },

  clockJump(simulation) {
    simulation.clockError = simulation.random.pick([365 * 24, 30, -30]);
    return `the controller's clock is off by ${simulation.clockError} hours`;
  },

  stuckPublishing(simulation) {
    simulation.isPublishingStuck = true;
    return 'publishing gets stuck';
  },
};

export function endTroubles(simulation) {
  const { operator, lostInput, clockError, isPublishingStuck } = simulation;
  if (!(operator.mistake || lostInput || clockError || isPublishingStuck)) return;
  operator.mistake = undefined;
  Object.assign(simulation, { lostInput: undefined, clockError: 0, isPublishingStuck: false });
  return 'the files, the clock and publishing are put right';
}
