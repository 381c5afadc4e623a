import type { Builder } from '../../builder/builder.js';
import { isDown, SINCE_UNKNOWN, withDownSince } from '../../builder/health.js';
import { diskKey } from '../../model/device.js';
import type { Usage } from '../../model/usage.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { say } from '../../text/wording.js';
import { counted } from '../../text/words.js';
import type { Disk, MeasuredRing } from './disks.js';
import type { Measurement } from './measurement.js';
import { measureDisks } from './measurement.js';
import { warnOfFigures, withCauses } from './usage-warnings.js';

/**
 * What the usage file must have for a disk to count as present. With 'none', losing the row that called a disk
 * unmounted makes the disk count as present again, which can turn a no into a yes.
 */
export type ProofOfPresence = 'none' | 'a figure of any age' | 'a fresh figure';

/** The rings' builders for an answer about failures: a disk that is unmounted, almost empty or unproven counts as down. */
export function withMeasuredAbsences(
  rings: readonly MeasuredRing[],
  usage: Usage,
  now: number,
  proof: ProofOfPresence = 'none',
): { builders: Builder[]; warnings: Warning[] } {
  const measurement = measureDisks(rings, usage, now);
  const judged = rings.map((_, ring) => withAbsences(measurement, ring, proof));
  const warnings = judged.flatMap((one, ring) => [...warnOfFigures(measurement, ring), ...one.warnings]);
  return {
    builders: judged.map(({ builder }) => builder),
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
  };
}

function withAbsences(
  { rings, usage }: Measurement,
  ring: number,
  proof: ProofOfPresence,
): { builder: Builder; warnings: Warning[] } {
  const withFigures = new Set(proof === 'a figure of any age' ? usage.disks.map(diskKey) : []);
  const { builder, diskOf } = rings[ring];
  const unheard: Disk[] = [];
  const devices = builder.devices.map((device) => {
    const disk = diskOf.get(device.id);
    if (!disk || disk.figure || isDown(device)) return device;
    const isGone = disk.doubt?.kind === 'unmounted' || disk.doubt?.kind === 'almost empty';
    // A disk that held none of the ring's replicas at the time of the measurement is not expected to have a figure.
    const isUnheard = !isGone && proof !== 'none' && !withFigures.has(diskKey(device)) && disk.held[ring] > 0;
    if (isUnheard) unheard.push(disk);
    return isGone || isUnheard ? withDownSince(device, SINCE_UNKNOWN) : device;
  });
  return {
    builder: { ...builder, devices },
    warnings: warningsFrom({
      UNMEASURED_TAKEN_AS_ABSENT:
        unheard.length > 0 &&
        say`${printable(usage.name)} does not show that ${counted(unheard.length, 'disk')} can be read, so this answer counts on none of them: ${withCauses(unheard)}. Measure again.`,
    }),
  };
}
