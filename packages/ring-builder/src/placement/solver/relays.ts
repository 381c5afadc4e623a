import { groupBy, sum } from '../../collections.js';
import { invariant } from '../../notices/errors.js';
import type { Progress } from '../in-batches.js';
import type { Flow } from './flow.js';
import { totalExcess } from './graph.js';
import { findHomecomings } from './homecoming.js';
import { Loads } from './loads.js';
import { pushExcess } from './push-excess.js';
import { RelayGraph } from './relay-graph.js';
import { type Search, UNREACHED } from './search.js';
import type { Start } from './start.js';

/**
 * Step 4: turns a table of the fewest moves into one whose highest load of relays is least. It follows only tight arcs,
 * so the number of moves stays. No device is allowed a relay at first, and limits rise only to a load that a dead end
 * proves some device must bear.
 */
export function shareRelays(flow: Flow, start: Start, progress?: Progress): void {
  const { gained } = flow;
  const loads = new Loads(start);
  if (gained.every((count, device) => count <= loads.lack[device])) return;

  const graph = new RelayGraph(flow, { devices: start.down, partitions: findHomecomings(flow, start) });
  for (const [device, lack] of loads.lack.entries()) {
    graph.raiseLimit(device, graph.isMovable(device) ? lack : gained[device]);
  }
  const evenInZone = evenLimitsByZone(graph, loads);
  flow.preferFloors();
  while (totalExcess(graph) > 0) {
    const deadEnd = pushExcess(graph, progress);
    if (!deadEnd) continue;
    raiseLimits(graph, deadEnd, loads, evenInZone);
    flow.preferFloors();
  }
}

/** The excess has no way out but through gates that are full, so every table lets that much more in by them. */
function raiseLimits(graph: RelayGraph, { levels }: Search, loads: Loads, evenInZone: Int32Array): void {
  const { limit, firstGate } = graph;
  const full = graph.movable.filter(
    (device) => levels[firstGate + device] !== UNREACHED && levels[device] === UNREACHED,
  );
  invariant(full.length > 0, 'only limits keep relays from where they were');
  const load = loads.leastFor(full, sum(full, (device) => limit[device]) + totalExcess(graph));
  for (const device of full) {
    // A zone with little to relay gets a chance to share it among its own devices, before any of them is allowed more.
    const most = limit[device] < evenInZone[device] ? evenInZone[device] : Infinity;
    graph.raiseLimit(device, Math.min(loads.limitAt(load, device), most));
  }
}

/** By device: its limit if its zone's relays stayed in the zone, and were shared evenly. */
function evenLimitsByZone({ flow: { layout, gained }, movable }: RelayGraph, loads: Loads): Int32Array {
  const limits = new Int32Array(layout.deviceCount);
  for (const zone of groupBy(movable, (device) => layout.zoneOf[device]).values()) {
    const total = sum(zone, (device) => Math.max(gained[device], loads.lack[device]));
    const load = loads.leastFor(zone, total);
    for (const device of zone) limits[device] = loads.limitAt(load, device);
  }
  return limits;
}
