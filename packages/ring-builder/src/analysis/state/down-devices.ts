import type { Device } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { isoTime } from '../../builder/clock.js';
import { hasMissedDeletions, isDown, SINCE_UNKNOWN } from '../../builder/health.js';
import { catchingUp, stalledPartitions } from '../../builder/in-flight.js';
import { groupBy, largest } from '../../collections.js';
import { addressOf, withoutPort } from '../../model/device.js';
import { hostKey } from '../../model/host.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import type { Wording } from '../../text/wording.js';
import { joined, say } from '../../text/wording.js';
import { counted, duration, listed } from '../../text/words.js';

export interface DownDevice {
  id: number;
  address: string;
  /** In ISO 8601. Null where only a ring file says that it is down, as those hold no times. */
  since: string | null;
}

/** The devices that are down, in rising order of id. */
export function downDevicesOf({ devices }: Pick<Builder, 'devices'>): DownDevice[] {
  return devices.filter(isDown).map((device) => ({
    id: device.id,
    address: addressOf(device),
    since: device.downSince ? isoTime(device.downSince) : null,
  }));
}

/** What is down, for how long, and what that holds up. */
export function warnOfDown(builder: Builder, now: number, waitingMoves = 0): Warning[] {
  const stalled = builder.devices.some(isDown) ? stalledPartitions(builder.ring).length : 0;
  return [
    ...warnOfDownDevices(builder, now, waitingMoves),
    ...warningsFrom({
      MOVES_STALLED:
        stalled > 0 &&
        `A new replica of ${counted(stalled, 'partition')} cannot be copied while devices are down, as it goes to one of them or can be read only from them.`,
    }),
  ];
}

export function warnOfDownDevices({ devices }: Builder, now: number, waitingMoves: number): Warning[] {
  const down = devices.filter(isDown);
  if (down.length === 0) return [];
  const outagesWith = (nameOf: (device: Device) => string): string[] =>
    [...groupBy(down, ({ downSince }) => downSince ?? SINCE_UNKNOWN)]
      .sort(([left], [right]) => left - right)
      .map(
        ([since, group]) =>
          `${nameOutage(group, devices, nameOf)}${since === SINCE_UNKNOWN ? '' : ` (for ${duration(Math.max(0, Math.floor(now) - since))})`}`,
      );
  const [it, is] = down.length === 1 ? ['it', 'is'] : ['them', 'are'];
  const waiting = waitingMoves > 0 ? ` ${counted(waitingMoves, 'move waits', 'moves wait')} for ${it}.` : '';
  const sentences: (Wording | false)[] = [
    say`${counted(down.length, 'device')} ${is} down: ${{ oneRing: listed(outagesWith(addressOf)), severalRings: listed(outagesWith(withoutPort)) }}.${{ oneRing: waiting, severalRings: '' }}`,
    down.some(({ downSince }) => hasMissedDeletions(downSince, now)) &&
      "After a week Swift's tombstones are gone, and a disk that comes back with its data may bring deleted objects back.",
    'Its replicas are not rebuilt, and its partitions are not rebalanced. Clear its state once it is back, or mark it as failed if it will not be.',
  ];
  return warningsFrom({ DEVICES_DOWN: joined(sentences) });
}

/** A host that is down with all of its disks is named once. */
function nameOutage(
  group: readonly Device[],
  devices: readonly Device[],
  nameOf: (device: Device) => string = addressOf,
): string {
  const hosts = groupBy(devices, ({ host }) => hostKey(host));
  const names = [...groupBy(group, ({ host }) => hostKey(host))].flatMap(([host, disks]) =>
    disks.length > 1 && disks.length === hosts.get(host)?.length
      ? `host ${printable(disks[0].host)}`
      : disks.map(nameOf),
  );
  return listed(names);
}

export function warnOfCatchingUp(builder: Builder, now: number): Warning[] {
  const devices = catchingUp(builder, now);
  const end = largest(devices, ({ backSince = 0 }) => backSince) + builder.minPartHours * 3600;
  return warningsFrom({
    DEVICES_CATCHING_UP:
      devices.length > 0 &&
      `Back from an outage, and counted as absent until ${isoTime(end)} for the writes that were missed: ${nameOutage(devices, builder.devices)}.`,
  });
}
