// The rules for leaders in docs/algorithm.md, written the slow and obvious way.
import assert from 'node:assert/strict';
import { Network } from './network.js';
import { labelOf } from './oracle.js';
import { rowsOf, total } from './rings.js';

/** Whether the pins let a device have index 0: it is in just those pinned domains that have that index. */
function mayBeFirst({ rules }, device, devices) {
  const isIn = (member, { where = {} }) =>
    Object.entries(where).every(([level, label]) => labelOf(member, level) === label);
  return rules.every(
    (rule) =>
      !rule.indexes ||
      !devices.some((member) => member.weight > 0 && isIn(member, rule)) ||
      rule.indexes.includes(0) === isIn(device, rule),
  );
}

/** For each partition of a builder's ring, the ids of its candidates. */
export function candidatesIn({ ring }) {
  const { devices, inFlight, provenance } = ring;
  const { leaders, downIds, removedIds } = provenance;
  const byId = new Map(devices.map((device) => [device.id, device]));
  const moving = new Set(
    Array.from(inFlight?.partition ?? [], (partition, move) => `${partition} ${inFlight.index[move]}`),
  );
  const matches = (id) =>
    leaders.disks?.includes(`${byId.get(id).host} ${byId.get(id).device}`) ??
    Object.entries(leaders.prefer ?? {}).every(([key, values]) => [values].flat().includes(labelOf(byId.get(id), key)));
  const fit = new Set(
    devices
      .filter((device) => ![...downIds, ...removedIds].includes(device.id) && mayBeFirst(provenance, device, devices))
      .map(({ id }) => id),
  );
  return rowsOf({ ring }).map((row, partition) => {
    const all = row.filter((id, index) => fit.has(id) && !moving.has(`${partition} ${index}`));
    return all.some(matches) ? all.filter(matches) : all;
  });
}

/** By id: the floor and the ceil of its part. */
function boundsOf(candidates) {
  const parts = new Map();
  for (const ids of candidates) for (const id of ids) parts.set(id, (parts.get(id) ?? 0) + 1 / ids.length);
  return new Map([...parts].map(([id, part]) => [id, [Math.floor(part + 1e-7), Math.ceil(part - 1e-7)]]));
}

export const leadersOf = (builder) => rowsOf(builder).map(([leader]) => leader);

/** Throws unless every partition that has a candidate is led by one, and each device leads the floor or the ceil of its part. */
export function assertLawfulLeaders(builder) {
  const candidates = candidatesIn(builder);
  const led = new Map();
  for (const [partition, leader] of leadersOf(builder).entries()) {
    if (candidates[partition].length === 0) continue;
    assert.ok(
      candidates[partition].includes(leader),
      `partition ${partition} is led by d${leader}, which is no candidate`,
    );
    led.set(leader, (led.get(leader) ?? 0) + 1);
  }
  for (const [id, [low, high]] of boundsOf(candidates)) {
    const count = led.get(id) ?? 0;
    assert.ok(count >= low && count <= high, `d${id} leads ${count} partitions, not ${low} to ${high}`);
  }
}

/** Of the partitions that have a candidate: how many changed their leader, and the fewest that could have. */
export function leaderChangesBetween(before, after) {
  const [candidates, old, leaders] = [candidatesIn(after), leadersOf(before), leadersOf(after)];
  const incumbentOf = (partition) => old[Math.floor((partition * old.length) / leaders.length)];
  const network = new Network();
  const [source, sink] = [network.addNode(), network.addNode()];
  const nodes = new Map();
  for (const [id, [low, high]] of boundsOf(candidates)) {
    nodes.set(id, network.addNode());
    network.addArc(nodes.get(id), sink, low, high, 0);
  }
  for (const [partition, ids] of candidates.entries()) {
    const node = network.addNode();
    if (ids.length > 0) network.addArc(source, node, 1, 1, 0);
    for (const id of ids) network.addArc(node, nodes.get(id), 0, 1, Number(id !== incumbentOf(partition)));
  }
  return {
    made: total(
      leaders.map((id, partition) => Number(candidates[partition].length > 0 && id !== incumbentOf(partition))),
    ),
    fewest: network.cheapestFlow(source, sink),
  };
}
