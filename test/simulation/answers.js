// What the product says of a cluster at one moment: all that `sync`, `show` and `ok-to-stop` would.

import {
  BuilderError,
  decideCluster,
  endMoves,
  knownBuilders,
  loadUsage,
  planBatches,
  snapshotOf,
  statusOfCluster,
} from 'ring-builder';
import { readerOf } from '../support/rings.js';
import { nameOf } from './world.js';

/** A refusal is a no. Any other error is a bug. */
async function unlessRefused(ask) {
  try {
    return await ask();
  } catch (error) {
    if (!(error instanceof BuilderError)) throw error;
  }
}

/** `values` are those of `snapshotOf`, but that the usage is text. `show` plans the run anew, so it is not always asked. */
export async function answersTo(values, now, asksShow) {
  const usage = values.usage && (await unlessRefused(() => loadUsage(values.usage, { measuredAt: now })));
  const snapshot = await unlessRefused(() => snapshotOf({ ...values, usage: usage || undefined }));
  const ask = (question) => snapshot && unlessRefused(question);
  const decision = await ask(() => decideCluster(snapshot, { now }));
  const shown = asksShow ? await ask(() => statusOfCluster(snapshot, { now })) : undefined;
  const stops = await ask(() => planBatches(knownBuilders(snapshot, { now }).builders, [], { now }));
  const pulled = [decision?.report, shown?.status].flatMap((report) => report?.leaving ?? []);
  const builders = { ...values.builders, ...decision?.builders };
  return {
    decision,
    builders,
    verdicts: stops?.rings ?? [],
    /** Each may be stopped while all other hosts are up. */
    batches: stops?.batches.map(({ hosts }) => hosts) ?? [],
    pullable: new Set(pulled.filter(({ mayBePulled }) => mayBePulled).map(nameOf)),
    /** The same disks by serial, as a row may have a wrong address. */
    pullableSerials: new Set(pulled.flatMap(({ mayBePulled, serial }) => (mayBePulled && serial) || [])),
    /** By ring: its newest version, listing only the moves that the product takes to be in flight. */
    inFlight: new Map(Object.entries(builders).map(([name, builder]) => [name, readerOf(endMoves(builder, { now }))])),
  };
}
