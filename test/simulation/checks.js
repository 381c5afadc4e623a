// The promises, each checked against the truth. A check throws if the product has said something untrue.

import assert from 'node:assert/strict';
import { range } from '../support/rings.js';
import { HARMLESS_TO_REPAIRS } from './events.js';
import { fragmentsNeeded, nameOf } from './world.js';

const partitionsOf = (ring) => range(ring.partitionCount);

/** Whether a ring says that this owner may still lack the partition. */
const isAwaited = (ring, { id }, partition) =>
  ring.inFlight.workFor(id).fetch.some((work) => work.partition === partition);

/** Every replica that is not in flight is on its disk, or was when that died. */
export function checkArrivals({ world }, { inFlight }) {
  for (const [name, ring] of inFlight) {
    for (const partition of partitionsOf(ring)) {
      for (const device of ring.devicesOf(partition)) {
        const disk = world.diskOf(name, device);
        if (disk.isDead || world.has(disk, name, partition) || isAwaited(ring, device, partition)) continue;
        assert.fail(`Partition ${partition} of ${name} counts as arrived on ${nameOf(disk)}, which does not have it.`);
      }
    }
  }
}

/** No published ring sends a client or a fetch to a disk that may be pulled. */
export function checkPulls({ world }, { pullable, pullableSerials }) {
  for (const name of pullable.size > 0 ? world.published.keys() : []) {
    const { ring } = world.newest(name);
    for (const partition of partitionsOf(ring)) {
      const needed = ring.inFlight
        .devicesOf(partition)
        .find((device) => pullable.has(nameOf(device)) || pullableSerials.has(world.diskOf(name, device).serial));
      assert(!needed, `${needed && nameOf(needed)} may be pulled, but partition ${partition} of ${name} needs it.`);
    }
  }
}

/** With any batch stopped, each partition has its data and, by the published ring, a quorum. */
export function checkStops({ world, operator, scenario }, { batches }) {
  // A fault that nobody has noticed cannot count against the product.
  const seemsUp = (disk) => !disk.isPulled && !['failed', 'down'].includes(operator.rows.get(disk));
  for (const hosts of batches) {
    for (const name of world.published.keys()) {
      const { ring, builder } = world.newest(name);
      for (const partition of partitionsOf(ring)) {
        const asked = scenario.isSwift ? ring.devicesOf(partition) : ring.inFlight.devicesOf(partition);
        const up = asked.filter((device) => seemsUp(world.diskOf(name, device)) && !hosts.includes(device.host));
        const about = `${hosts} may be stopped, but partition ${partition} of ${name}`;
        const holders = up
          .map((device) => world.diskOf(name, device))
          .filter((disk) => disk.isDead || world.has(disk, name, partition));
        const needed = builder.erasureCode ? fragmentsNeeded(builder) : Math.ceil(builder.replicas / 2);
        assert(holders.length >= needed, `${about} would be left with ${holders.length} replicas.`);
        if (builder.erasureCode || scenario.isSwift) continue;
        assert(
          ring.inFlight.isQuorum(
            partition,
            up.map(({ id }) => id),
          ),
          `${about} would have no quorum.`,
        );
      }
    }
  }
}

/** What is answered from spoilt inputs is no bolder than what is answered from whole ones. */
export function checkNoBolder(whole, spoilt, loss) {
  // A run that makes a version lets no disk go until that is published, so a run that is held may rightly say more.
  const isComparable = whole.decision.report.rings.every(({ changed }) => !changed);
  const pulled = isComparable && [...spoilt.pullable].find((disk) => !whole.pullable.has(disk));
  assert(!pulled, `${pulled} may be pulled only because ${loss}.`);
  const stopped = spoilt.batches.flat().find((host) => !whole.batches.flat().includes(host));
  assert(!stopped, `${stopped} may be stopped only because ${loss}.`);
  for (const [name, ring] of spoilt.inFlight) {
    const cautious = whole.inFlight.get(name);
    // A run that stores nothing for a ring says only how many of its replicas are in flight, or says nothing.
    const said = spoilt.decision?.report.rings.find((own) => own.name === name);
    const listed = spoilt.builders[name].ring.inFlight?.partition ?? [];
    if (!said?.changed && (said?.replicasInFlight ?? Infinity) >= new Set(listed).size) continue;
    for (const partition of partitionsOf(ring)) {
      const owners = ring
        .devicesOf(partition)
        .filter(({ id }) => cautious.devicesOf(partition).some((other) => other.id === id));
      const isBolder = owners.some(
        (device) => isAwaited(cautious, device, partition) && !isAwaited(ring, device, partition),
      );
      assert(!isBolder, `Partition ${partition} of ${name} has arrived only because ${loss}.`);
    }
  }
}

/** The holds for which docs/cluster-file.md says that a death waits: many deaths, or swaps that would lose data. */
const OF_MANY_DEATHS = ['SAFETY_CUT', 'CAPACITY_CUT', 'WEIGHT_CUT', 'SERIALS_CHANGED'];

/** A disk that the inventory gives up has left every ring, unless the docs say that it waits. */
export function checkRepairs({ world, operator, lostInput }, { builders, decision }) {
  if (operator.mistake?.stopsRepairs || (lostInput && !HARMLESS_TO_REPAIRS.test(lostInput))) return;
  const isGivenUp = (disk) => disk.isDead && (operator.rows.get(disk) === 'failed' || !operator.rows.has(disk));
  for (const [name, { ring }] of Object.entries(builders)) {
    const left = ring.devices.map((device) => world.diskOf(name, device)).filter(isGivenUp);
    if (left.length === 0) continue;
    const { unrepaired = [], warnings = [] } = decision?.report.rings.find((own) => own.name === name) ?? {};
    const isOneOfMany = left.length > 1 || !operator.rows.has(left[0]);
    const mayWait =
      isOneOfMany && (operator.mistake || decision.report.objections.some(({ code }) => OF_MANY_DEATHS.includes(code)));
    const reason = warnings.find(({ code }) => code === 'DEAD_DISK_UNREPAIRED')?.message;
    assert(mayWait, `${left.map(nameOf)} is not repaired in ${name}. ${reason}`);
    assert.deepEqual(
      unrepaired.map(nameOf).filter((disk) => left.map(nameOf).includes(disk)),
      left.map(nameOf),
    );
  }
}

/** Whether nothing is left to do. If so, it checks that every disk has just the data that the rings give it. */
export function isAtRest({ world, operator }, { decision, inFlight }) {
  const { differs, held } = decision.report;
  const isMoving = [...inFlight.values()].some((ring) =>
    ring.devices.some(({ id }) => ring.inFlight.workFor(id).fetch.length > 0),
  );
  if (differs || held || isMoving || operator.inState('draining').length > 0) return false;
  for (const [name, ring] of inFlight) {
    for (const partition of partitionsOf(ring)) {
      const owners = ring.devicesOf(partition).map((device) => world.diskOf(name, device));
      assert(
        owners.every((disk) => world.answers(disk) && world.has(disk, name, partition)),
        `Partition ${partition} of ${name} is not whole.`,
      );
    }
  }
  return true;
}
