// The rules of docs/algorithm.md, written the slow and obvious way. Nothing here is shared with the solver.

const floor = (value) => Math.floor(value + 1e-7);
const ceil = (value) => Math.ceil(value - 1e-7);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

function fill(amount, weights, lows, highs) {
  const at = (scale) => weights.map((weight, index) => Math.min(Math.max(scale * weight, lows[index]), highs[index]));
  let [below, above] = [0, Math.max(...highs) / Math.min(...weights)];
  for (let step = 0; step < 200; step++) {
    const middle = (below + above) / 2;
    if (total(at(middle)) < amount) below = middle;
    else above = middle;
  }
  return at(above);
}

function treeOf(devices, levels = ['region', 'zone', 'host', 'id']) {
  const [level, ...lower] = levels;
  const labels = level ? [...new Set(devices.map((device) => device[level]))] : [];
  return {
    ids: devices.map(({ id }) => id),
    children: labels.map((label) =>
      treeOf(
        devices.filter((device) => device[level] === label),
        lower,
      ),
    ),
  };
}

const flatten = (domain) => [domain, ...domain.children.flatMap(flatten)];

/** The domain tree, with each domain's share and its bounds for one partition and for all. */
export function rulesFor({ devices, partitionCount, cellCount, overload = 'auto', tolerance = 0 }) {
  const replicas = cellCount / partitionCount;
  const weighted = devices.filter(({ weight }) => weight > 0);
  const root = treeOf(weighted);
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

  const leaves = flatten(root).filter(({ children }) => children.length === 0);
  const required = Math.max(...leaves.map((leaf) => leaf.spread / leaf.byWeight - 1));
  const step = overload === 'auto' || required < 1e-7 ? 1 : Math.min(1, overload / required);
  for (const domain of flatten(root)) {
    const share = domain.byWeight + (domain.spread - domain.byWeight) * step;
    const ideal = share * partitionCount;
    Object.assign(domain, {
      share,
      floor: floor(share),
      ceil: ceil(share),
      low: floor(ideal * (1 - tolerance)),
      high: ceil(ideal * (1 + tolerance)),
    });
  }
  return { root, domains: flatten(root).slice(1) };
}

const countIn = (domain, ids) => ids.filter((id) => domain.ids.includes(id)).length;

/** For each domain, how many replicas a partition has above its ceil or below its floor. */
export function spreadErrors({ domains }, row) {
  return domains.map((domain) => Math.max(0, countIn(domain, row) - domain.ceil, domain.floor - countIn(domain, row)));
}

/** Every way in which a table, as one row of device ids for each partition, breaks spread or balance. */
export function faultsOf(rules, rows) {
  const cells = rows.flat();
  return [
    ...cells.filter((id) => !rules.root.ids.includes(id)).map((id) => `device ${id} has no weight`),
    ...rows.flatMap((row, partition) =>
      total(spreadErrors(rules, row)) > 0 ? `partition ${partition} breaks spread` : [],
    ),
    ...rules.domains.flatMap((domain) => {
      const held = countIn(domain, cells);
      return held < domain.low || held > domain.high
        ? `${domain.ids} hold ${held}, not ${domain.low} to ${domain.high}`
        : [];
    }),
  ];
}

export function movesBetween(oldRows, newRows) {
  return total(newRows.map((row, partition) => row.filter((id) => !oldRows[partition].includes(id)).length));
}

/** The fewest moves to any valid table, by a minimum-cost flow with an arc for every partition and device. */
export function fewestMoves({ root }, oldRows, cellCount) {
  const network = new Network();
  const [source, sink] = [network.addNode(), network.addNode()];
  const deviceNodes = new Map();
  const gather = (domain, above) => {
    for (const child of domain.children) {
      const node = network.addNode();
      network.addArc(node, above, child.low, child.high, 0);
      if (child.children.length === 0) deviceNodes.set(child.ids[0], node);
      gather(child, node);
    }
  };
  gather(root, sink);
  for (const [partition, row] of oldRows.entries()) {
    const scatter = (domain, above, low, high) => {
      const node = network.addNode();
      network.addArc(above, node, low, high, 0);
      if (domain.children.length === 0) {
        network.addArc(node, deviceNodes.get(domain.ids[0]), 0, 1, row.includes(domain.ids[0]) ? 0 : 1);
      }
      for (const child of domain.children) scatter(child, node, child.floor, child.ceil);
    };
    const replicas = Math.floor(cellCount / oldRows.length) + Number(partition < cellCount % oldRows.length);
    scatter(root, source, replicas, replicas);
  }
  return network.cheapestFlow(source, sink);
}

/** Successive shortest paths. A lower bound is an arc so cheap that every flow fills it. */
class Network {
  static REWARD = 1e6;
  arcsOf = [];
  owed = 0;

  addNode() {
    return this.arcsOf.push([]) - 1;
  }

  addArc(from, to, low, high, cost) {
    this.owed += low * Network.REWARD;
    for (const [room, price] of [
      [low, cost - Network.REWARD],
      [high - low, cost],
    ]) {
      if (room === 0) continue;
      const arc = { from, to, room, price };
      arc.back = { from: to, to: from, room: 0, price: -price, back: arc };
      this.arcsOf[from].push(arc);
      this.arcsOf[to].push(arc.back);
    }
  }

  cheapestFlow(source, sink) {
    let cost = this.owed;
    for (let reachedBy = this.#shortestPaths(source); reachedBy[sink]; reachedBy = this.#shortestPaths(source)) {
      for (let arc = reachedBy[sink]; arc; arc = reachedBy[arc.from]) {
        arc.room--;
        arc.back.room++;
        cost += arc.price;
      }
    }
    if (cost >= Network.REWARD) throw new Error('No table has both spread and balance.');
    return cost;
  }

  /** Bellman and Ford's method, with a queue. */
  #shortestPaths(source) {
    const distance = this.arcsOf.map((_, node) => (node === source ? 0 : Infinity));
    const reachedBy = [];
    const queue = new Set([source]);
    for (const node of queue) {
      queue.delete(node);
      for (const arc of this.arcsOf[node]) {
        if (arc.room === 0 || distance[node] + arc.price >= distance[arc.to]) continue;
        distance[arc.to] = distance[node] + arc.price;
        reachedBy[arc.to] = arc;
        queue.add(arc.to);
      }
    }
    return reachedBy;
  }
}
