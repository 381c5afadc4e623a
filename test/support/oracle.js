// The rules of docs/algorithm.md, written the slow and obvious way. Nothing here is shared with the solver.
import { Network } from './network.js';

const floor = (value) => Math.floor(value + 1e-7);
const ceil = (value) => Math.ceil(value - 1e-7);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** By bisection, from 0 up to `above`. It stops early once no float is left between the two. */
function leastScale(above, steps, isEnough, below = 0) {
  const middle = (below + above) / 2;
  if (steps === 0 || middle === below || middle === above) return above;
  return isEnough(middle)
    ? leastScale(middle, steps - 1, isEnough, below)
    : leastScale(above, steps - 1, isEnough, middle);
}

function fill(amount, weights, lows, highs) {
  const at = (scale) => weights.map((weight, index) => Math.min(Math.max(scale * weight, lows[index]), highs[index]));
  return at(leastScale(Math.max(...highs) / Math.min(...weights), 200, (scale) => total(at(scale)) >= amount));
}

export const labelOf = (device, level) => device[level] ?? device.labels[level];

function treeOf(devices, [level, ...lower], path = {}) {
  const labels = level ? [...new Set(devices.map((device) => labelOf(device, level)))] : [];
  return {
    path,
    level: Object.keys(path).at(-1),
    ids: devices.map(({ id }) => id),
    weight: total(devices.map(({ weight }) => weight)),
    children: labels.map((label) =>
      treeOf(
        devices.filter((device) => labelOf(device, level) === label),
        lower,
        { ...path, [level]: label },
      ),
    ),
  };
}

function flatten(domain, found = []) {
  found.push(domain);
  for (const child of domain.children) flatten(child, found);
  return found;
}

/** Gives each domain the `min`, `max` and `indexes` of the rules that cover it. False if a rule with a min covers none. */
function applyRules(root, rules) {
  const covers = ({ level, where = {} }, domain) =>
    domain.level === level && Object.entries(where).every(([name, label]) => domain.path[name] === label);
  for (const domain of flatten(root)) {
    const own = rules.filter((rule) => covers(rule, domain));
    domain.min = Math.max(0, ...own.map(({ min = 0 }) => min));
    domain.max = Math.min(domain.ids.length, ...own.map(({ max = Infinity }) => max));
    domain.indexes = own.find(({ indexes }) => indexes)?.indexes;
  }
  return rules.every((rule) => !rule.min || flatten(root).some((domain) => covers(rule, domain)));
}

const needOf = (domain) => Math.max(domain.min, total(domain.children.map(needOf)));
const roomOf = (domain) =>
  domain.children.length === 0 ? domain.cap : Math.min(domain.cap, total(domain.children.map(roomOf)));

/** Sets `field` of every domain to its share under the present caps, by bisection. */
function pour(root, replicas, field) {
  const needs = new Map(flatten(root).map((domain) => [domain, needOf(domain)]));
  const inside = (domain, scale) => domain.children.reduce((sum, child) => sum + holds(child, scale), 0);
  const holds = (domain, scale) =>
    Math.min(
      domain.cap,
      Math.max(needs.get(domain), domain.children.length === 0 ? scale * domain.weight : inside(domain, scale)),
    );
  const share = (domain, amount) => {
    domain[field] = amount;
    const scale = domain.children.length > 1 && leastScale(2, 70, (middle) => inside(domain, middle) >= amount);
    for (const child of domain.children) share(child, domain.children.length > 1 ? holds(child, scale) : amount);
  };
  share(root, replicas);
}

/** Returns false if no table obeys the rules. */
function shareSafest(root, replicas, levels) {
  const all = flatten(root);
  const fits = () =>
    needOf(root) <= floor(replicas) &&
    ceil(replicas) <= roomOf(root) &&
    all.every((domain) => needOf(domain) <= roomOf(domain));
  const capUntil = (domains, isEnough) => {
    const caps = domains.map(({ cap }) => cap);
    let cap = 0;
    do {
      for (const [index, domain] of domains.entries())
        domain.cap = Math.min(caps[index], Math.max(cap, needOf(domain)));
      cap++;
    } while (!isEnough());
  };
  for (const domain of all) domain.cap = domain.max;
  if (!fits()) return false;
  pour(root, replicas, 'byWeight');
  for (const level of levels)
    capUntil(
      all.filter((domain) => domain.level === level),
      fits,
    );
  for (const domain of all) domain.cap = roomOf(domain);
  root.cap = ceil(replicas);
  for (const parent of all.filter(({ children }) => children.length > 0)) {
    capUntil(parent.children, () => total(parent.children.map(({ cap }) => cap)) >= parent.cap);
  }
  pour(root, replicas, 'spread');
  return true;
}

function shareAsSwift(root, replicas, weighted) {
  const amounts = fill(
    replicas,
    weighted.map(({ weight }) => weight),
    weighted.map(() => 0),
    weighted.map(() => 1),
  );
  const byId = new Map(weighted.map(({ id }, index) => [id, amounts[index]]));
  for (const domain of flatten(root)) domain.byWeight = total(domain.ids.map((id) => byId.get(id)));

  const spread = (domain, share, even) => {
    domain.spread = share;
    const { children } = domain;
    if (children.length === 0) return;
    const split = even / children.length;
    const sizes = children.map(({ ids }) => ids.length);
    let lows = sizes.map((size) => Math.min(floor(split), size));
    let highs = sizes.map((size) => Math.min(ceil(split), size));
    if (total(highs) < share - 1e-7) [lows, highs] = [highs, sizes];
    for (const [index, part] of fill(
      share,
      children.map(({ byWeight }) => byWeight),
      lows,
      highs,
    ).entries())
      spread(children[index], part, split);
  };
  spread(root, replicas, replicas);
}

/** The domain tree, with each domain's share and its bounds for one partition and for all. Null if the rules clash. */
export function rulesFor({ devices, partitionCount, cellCount, overload = 'auto', tolerance = 0, ...settings }) {
  const { spread = 'safest', spreadFloors = true, levels = ['region', 'zone', 'host'], rules = [] } = settings;
  const replicas = cellCount / partitionCount;
  const weighted = devices.filter(({ weight }) => weight > 0);
  const root = treeOf(weighted, [...levels, 'id']);
  if (!applyRules(root, rules)) return null;
  if (spread === 'swift') shareAsSwift(root, replicas, weighted);
  else if (!shareSafest(root, replicas, levels)) return null;

  const leaves = flatten(root)
    .filter(({ children }) => children.length === 0)
    .filter(({ byWeight }) => byWeight > 1e-12);
  const required = Math.max(...leaves.map((leaf) => leaf.spread / leaf.byWeight - 1));
  const step = overload === 'auto' || required < 1e-7 ? 1 : Math.min(1, overload / required);
  for (const domain of flatten(root)) {
    const share = domain.byWeight + (domain.spread - domain.byWeight) * step;
    const ideal = share * partitionCount;
    Object.assign(domain, {
      share,
      floor: spreadFloors ? floor(share) : domain.min,
      ceil: ceil(share),
      low: floor(ideal * (1 - tolerance)),
      high: ceil(ideal * (1 + tolerance)),
    });
  }
  return { root, domains: flatten(root).slice(1) };
}

const countIn = (domain, ids) => ids.reduce((count, id) => count + Number(domain.ids.includes(id)), 0);

/** For each domain, how many replicas a partition has above its ceil or below its floor. */
export function spreadErrors({ domains }, row) {
  return domains.map((domain) => Math.max(0, countIn(domain, row) - domain.ceil, domain.floor - countIn(domain, row)));
}

/** For each domain, by how much a partition breaks its rules' counts, and then how many of its indexes are elsewhere. */
export function ruleErrors({ domains }, row) {
  const errors = [];
  for (const domain of domains) {
    const count = countIn(domain, row);
    const misplaced = domain.indexes?.filter((index) => !domain.ids.includes(row[index])).length ?? 0;
    errors.push(Math.max(0, count - domain.max, domain.min - count), misplaced);
  }
  return errors;
}

/** Every way in which a table, as one row of device ids for each partition, breaks spread or balance. */
export function faultsOf(rules, rows) {
  const cells = rows.flat();
  return [
    ...cells.filter((id) => !rules.root.ids.includes(id)).map((id) => `device ${id} has no weight`),
    ...rows.flatMap((row, partition) =>
      total(spreadErrors(rules, row)) > 0 ? `partition ${partition} breaks spread` : [],
    ),
    ...rows.flatMap((row, partition) =>
      total(ruleErrors(rules, row)) > 0 ? `partition ${partition} breaks a rule` : [],
    ),
    ...rules.domains.flatMap((domain) => {
      const held = countIn(domain, cells);
      return held < domain.low || held > domain.high
        ? `${domain.ids} hold ${held}, not ${domain.low} to ${domain.high}`
        : [];
    }),
  ];
}

/** With an erasure code, a device that keeps a partition under another fragment number has made a move too. */
export function movesBetween(oldRows, newRows, fragments = 1) {
  const had = (partition, id, index) =>
    oldRows[partition].some((old, at) => old === id && (at - index) % fragments === 0);
  return total(newRows.map((row, partition) => row.filter((id, index) => !had(partition, id, index)).length));
}

/**
 * The fewest moves to any valid table, by a minimum-cost flow with an arc for every partition and device. With
 * `freeGains`, a move to a device that has made so many already counts twice.
 */
export function fewestMoves(rules, oldRows, cellCount, freeGains = () => cellCount) {
  return cheapestTable(rules, oldRows, cellCount, freeGains, 0);
}

/** By how many replicas the rows are below the floors of the shares, summed over all domains. */
export function shortfallOf({ domains }, rows) {
  return total(rows.flatMap((row) => domains.map((domain) => Math.max(0, floor(domain.share) - countIn(domain, row)))));
}

/** The least `shortfallOf` any table that is the fewest moves away. */
export function leastShortfall(rules, oldRows, cellCount) {
  // A power of two keeps the costs exact, and all rewards together are worth less than a move.
  const reward = 2 ** -16;
  const cost = cheapestTable(rules, oldRows, cellCount, () => cellCount, reward);
  const met = (Math.ceil(cost) - cost) / reward;
  return oldRows.length * total(rules.domains.map((domain) => floor(domain.share) - domain.floor)) - met;
}

/** A replica earns `floorReward` in each domain that it brings nearer to the floor of its share. */
function cheapestTable({ root }, oldRows, cellCount, freeGains, floorReward) {
  const network = new Network();
  const [source, sink] = [network.addNode(), network.addNode()];
  const deviceNodes = new Map();
  const gather = (domain, above) => {
    for (const child of domain.children) {
      const node = network.addNode();
      network.addArc(node, above, child.low, child.high, 0);
      if (child.children.length === 0) {
        const entrance = network.addNode();
        network.addArc(entrance, node, 0, freeGains(child.ids[0]), 1);
        network.addArc(entrance, node, 0, cellCount, 2);
        deviceNodes.set(child.ids[0], { node, entrance });
      }
      gather(child, node);
    }
  };
  gather(root, sink);
  for (const [partition, row] of oldRows.entries()) {
    const scatter = (domain, above, low, high) => {
      const node = network.addNode();
      const rewarded = floorReward > 0 && domain !== root ? floor(domain.share) - low : 0;
      network.addArc(above, node, low, high - rewarded, 0);
      network.addArc(above, node, 0, rewarded, -floorReward);
      if (domain.children.length === 0) {
        const device = deviceNodes.get(domain.ids[0]);
        network.addArc(node, row.includes(domain.ids[0]) ? device.node : device.entrance, 0, 1, 0);
      }
      for (const child of domain.children) scatter(child, node, child.floor, child.ceil);
    };
    const replicas = Math.floor(cellCount / oldRows.length) + Number(partition < cellCount % oldRows.length);
    scatter(root, source, replicas, replicas);
  }
  return network.cheapestFlow(source, sink);
}

/** For each device with weight: its id, what it lacked, and its share over the mean share. */
function relayTerms({ domains }, oldRows) {
  const devices = domains.filter(({ children }) => children.length === 0).filter(({ share }) => share > 1e-9);
  const [cells, meanShare] = [oldRows.flat(), total(devices.map(({ share }) => share)) / devices.length];
  return devices.map((device) => ({
    id: device.ids[0],
    lack: Math.max(0, ceil(device.share * oldRows.length) - countIn(device, cells)),
    size: device.share / meanShare,
  }));
}

/** The most replicas that a device takes beyond what it lacked, scaled to a device of the mean share. */
export function worstRelays(rules, oldRows, newRows) {
  const gains = newRows.flatMap((row, partition) => row.filter((id) => !oldRows[partition].includes(id)));
  const loads = relayTerms(rules, oldRows).map(({ id, lack, size }) => (countIn({ ids: [id] }, gains) - lack) / size);
  return Math.max(0, ...loads);
}

/** Whether some table of the fewest moves has `worstRelays` of at most `most`. */
export function canRelayAtMost(most, rules, oldRows, cellCount) {
  const limits = new Map(relayTerms(rules, oldRows).map(({ id, lack, size }) => [id, lack + Math.floor(most * size)]));
  return fewestMoves(rules, oldRows, cellCount, (id) => limits.get(id) ?? 0) === fewestMoves(rules, oldRows, cellCount);
}

/** Whether a builder takes a drain back. That cancels the drain's moves in flight, which this oracle does not model. */
export const undoesDrain = ({ ring, devices }) =>
  ring.devices.some(
    ({ id, weight }) => weight === 0 && devices.some((device) => device.id === id && device.weight > 0),
  );
