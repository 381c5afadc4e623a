import type { PublishedRing } from '../../builder/builder.js';
import { isRingAlone, knowsNoMoves } from '../../builder/in-flight.js';
import { codeOf, isCoded } from '../../cluster/erasure-code.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { printable } from '../../safe-text.js';
import { servesSwift } from '../failures/presence.js';
import { NO_DOMAIN } from '../failures/row-losses.js';
import { describeWriteOutage, writeOutageOf, writeQuorum } from '../failures/writes.js';
import type { Stakes } from './stakes.js';
import { STAYS_UP } from './verdict.js';

/** What a yes does not promise. `groupById` has the groups that it was given for, each of which `what` names. */
export function warnOfDoubts(stakes: Stakes, groupById: Int32Array | undefined, what: string): Warning[] {
  const { name, builder, ring } = stakes;
  const code = codeOf(builder);
  const keep = stakes.keepOf[ring.table.width];
  const warnings = warningsFrom({
    KEEPS_TOO_FEW:
      keep < code.needed &&
      `It takes ${code.needed} fragments to read a partition, so keeping ${keep} leaves data unreadable.`,
    CODE_UNKNOWN:
      servesSwift(ring) &&
      !isCoded(code) &&
      ring.table.width > MOST_USUAL_COPIES &&
      `Its ${ring.table.width} replicas count as whole copies. If they are fragments, this answer is wrong: give the erasure code.`,
    MOVES_UNKNOWN:
      knowsNoMoves(builder) &&
      'The file does not list its moves in flight, so they count as arrived. Give its builder, or see that replication has finished.',
    MOVES_TAKEN_AS_ARRIVED:
      !isRingAlone(builder) &&
      builder.minPartHours === 0 &&
      !builder.arrival &&
      builder.ring?.inFlight &&
      'With min-part-hours 0, the latest moves count as arrived. See that replication has finished.',
    MAY_SERVE_SWIFT:
      ring.inFlight &&
      ring.hash === 'md5' &&
      !servesSwift(ring) &&
      'Replicas in flight count as readable from their sources, which Swift never asks. If you export this ring to Swift, say so: set swiftFormat in its cluster file, or run `write_ring` on its builder.',
    WRITES_FAIL:
      groupById &&
      servesSwift(ring) &&
      keep < writeQuorum(code, ring.table.width) &&
      describeWrites(ring, groupById, what),
  });
  return [...stakes.warnings, ...warnings].map(({ code, message }) => ({
    code,
    message: `${printable(name)}: ${message}`,
  }));
}

const MOST_USUAL_COPIES = 4;

function describeWrites(ring: PublishedRing, groupById: Int32Array, what: string): string | false {
  const domainOf = Int32Array.from(ring.devices, ({ id }) => (groupById[id] === STAYS_UP ? NO_DOMAIN : groupById[id]));
  const outage = writeOutageOf(ring, domainOf);
  return outage.unwritable > 0 && describeWriteOutage(ring, outage, what);
}
