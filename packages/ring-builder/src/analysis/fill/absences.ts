import type { Builder } from '../../builder/builder.js';
import { isDown, SINCE_UNKNOWN, withDownSince } from '../../builder/health.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { say } from '../../text/wording.js';
import { counted } from '../../text/words.js';
import type { Disk } from './disks.js';
import type { Measurement } from './measurement.js';
import { withCauses } from './usage-warnings.js';

/**
 * A ring's builder for an answer about failures: a disk that is unmounted or almost empty counts as down. If `isStrict`,
 * so does any other without a figure, as losing the row that said so must not turn a no into a yes.
 */
export function withAbsences(
  { rings, usage }: Measurement,
  ring: number,
  { isStrict = false } = {},
): { builder: Builder; warnings: Warning[] } {
  const { builder, diskOf } = rings[ring];
  const unheard: Disk[] = [];
  const devices = builder.devices.map((device) => {
    const disk = diskOf.get(device.id);
    if (!disk || disk.figure || isDown(device)) return device;
    const isGone = disk.doubt?.kind === 'unmounted' || disk.doubt?.kind === 'almost empty';
    // A disk that held none of the ring's replicas at the time of the measurement is not expected to have a figure.
    const isUnheard = !isGone && isStrict && disk.held[ring] > 0;
    if (isUnheard) unheard.push(disk);
    return isGone || isUnheard ? withDownSince(device, SINCE_UNKNOWN) : device;
  });
  return {
    builder: { ...builder, devices },
    warnings: warningsFrom({
      UNMEASURED_TAKEN_AS_ABSENT:
        unheard.length > 0 &&
        say`${printable(usage.name)} does not show that ${counted(unheard.length, 'disk')} can be read, so under \`strict\` this answer counts on none of them: ${withCauses(unheard)}. Measure again.`,
    }),
  };
}
