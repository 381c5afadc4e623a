import type { Device } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { lastMoveTime } from '../builder/in-flight.js';
import { addressOf, diskKey } from '../cluster/device.js';
import type { Usage } from '../cluster/usage.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { byteSize, listed } from '../words.js';

export interface EmptyingOptions {
  /** How full the disks are. With it, a drained disk leaves a Swift ring only once it is empty. */
  usage?: Usage;
  /** By `diskKey`: disks on which other rings keep data, so that they will never be empty. */
  sharedDisks?: ReadonlySet<string>;
}

/** What a file system takes for itself. XFS reserves up to about 2% of a new disk. */
const OVERHEAD = 0.02;

/** Of drained devices, those that the usage does not show to be empty, each with the reason. */
export function findUnemptied(
  builder: Builder,
  drained: readonly Device[],
  { usage, sharedDisks }: EmptyingOptions,
): Map<Device, string> {
  if (!usage || drained.length === 0) return new Map();
  const figures = new Map(usage.disks.map((figure) => [diskKey(figure), figure]));
  const reasonFor = (device: Device): string | undefined => {
    const figure = figures.get(diskKey(device));
    if (sharedDisks?.has(diskKey(device))) return undefined;
    if (!figure) return 'has no figure';
    if (figure.used > OVERHEAD * figure.size) return `still holds ${byteSize(figure.used)}`;
    // It may have been measured before it was ever filled.
    const isTooEarly = usage.measuredAt < lastMoveTime(builder);
    return isTooEarly ? 'was measured before the last moves' : undefined;
  };
  return new Map(
    drained.flatMap((device) => {
      const reason = reasonFor(device);
      return reason ? [[device, reason] as const] : [];
    }),
  );
}

export function warnOfUnemptied(unemptied: ReadonlyMap<Device, string>): Warning[] {
  const reasons = Array.from(unemptied, ([device, reason]) => `${addressOf(device)} ${reason}`);
  return warningsFrom({
    DRAINED_NOT_EMPTY:
      reasons.length > 0 &&
      `A drained disk stays in the ring until it is measured empty, and ${listed(reasons, 3)}. To give up what is left on one, use \`remove-device\`.`,
  });
}
