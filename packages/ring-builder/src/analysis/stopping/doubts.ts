import { isRingAlone, knowsNoMoves } from '../../builder/in-flight.js';
import { codeOf, isCoded } from '../../model/erasure-code.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { servesSwift } from '../failures/presence.js';
import { describeWriteOutage, writeOutageOf, writeQuorum } from '../failures/writes.js';
import type { Stakes } from './stakes.js';

/** A Swift ring with more replicas than this is probably erasure-coded. */
const MOST_USUAL_COPIES = 4;

/**
 * The caveats to one ring's ok-to-stop answer. After a yes, `groupById` has the groups that may be stopped, and `what`
 * names one of them in a message.
 */
export function warnOfDoubts(stakes: Stakes, groupById: Int32Array | undefined, what: string): Warning[] {
  const { name, builder, ring } = stakes;
  const code = codeOf(builder);
  const keep = stakes.keepOf[ring.table.width];
  const mayStopWrites = servesSwift(ring) && keep < writeQuorum(code, ring.table.width);
  const writes = groupById && mayStopWrites ? writeOutageOf(ring, groupById) : undefined;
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
    QUORUM_LOST:
      groupById &&
      !servesSwift(ring) &&
      !isCoded(code) &&
      2 * keep <= ring.table.width &&
      `A quorum takes more than half of the ${ring.table.width} replicas, so clients that use \`isQuorum\` may fail meanwhile.`,
    WRITES_FAIL: writes?.unwritable && describeWriteOutage(ring, writes, what),
  });
  return [...stakes.warnings, ...warnings].map(({ code, message }) => ({
    code,
    message: `${printable(name)}: ${message}`,
  }));
}
