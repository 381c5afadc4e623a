import assert from 'node:assert/strict';
import { EDITS } from './events.js';
import { FetchingWorld } from './fetching-world.js';
import { simulate } from './simulate.js';

/** Drains that are undone while their moves are in flight, and an inventory that loses the column which says so. */
const events = {
  ...Object.fromEntries([1, 2, 3].map((time) => [`drain ${time}`, EDITS.drain])),
  ...Object.fromEntries([1, 2, 3].map((time) => [`undone drain ${time}`, EDITS.undoneDrain])),

  lostStates({ operator }) {
    operator.mistake = { file: 'inventory', change: (text) => text.replace(/,\w*$/gm, ''), stopsRepairs: true };
    return 'by mistake, the column of states is deleted';
  },
};

function checkOneIdForEachAddress(_, { decision }) {
  for (const [name, { ring }] of Object.entries(decision?.builders ?? {})) {
    const live = [...ring.devices, ...(ring.inFlight?.departed ?? [])].filter(
      ({ id }) => !ring.provenance.removedIds.includes(id),
    );
    const addresses = new Set(live.map(({ host, port, device }) => `${host}:${port}/${device}`));
    assert.equal(addresses.size, live.length, `Ring ${name} has two live ids at one address.`);
  }
}

function checkUndoingIsNotHeld(_, { decision }) {
  const codes = (decision?.report.objections ?? []).map(({ code }) => code);
  assert(!codes.includes('DRAIN_UNDONE'), 'An undone drain is held.');
}

simulate({
  'drains that come and go': {
    cluster: `strict: true
inventory: disks.csv
published: live
reports: reports
defaults: { port: 6200, minPartHours: 2 }
rings:
  object: { partPower: 5 }
  coded: { partPower: 4, erasureCode: 2+2 }
`,
    world: (random) => new FetchingWorld(random, { reportsBy: 'disk' }),
    events,
    checks: [checkOneIdForEachAddress, checkUndoingIsNotHeld],
  },
});
