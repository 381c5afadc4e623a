import type { Device } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { labelNamesOf } from '../../model/device.js';
import { hostKey } from '../../model/host.js';
import { labelAt } from '../../model/levels.js';
import type { Selector } from '../../model/selector.js';
import { matchDevices, selectDevices } from '../../model/selector.js';
import { badInput } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { listed } from '../../text/words.js';
import { devicesWithData } from '../failures/presence.js';
import type { Stakes } from './stakes.js';
import { hostsOf } from './verdict.js';

/** A device as one of the rings knows it. */
interface Listed extends Device {
  stakes: Stakes;
}

/**
 * Every device of each ring and of its builder. A device with a pending edit is listed in both forms, as either may be
 * meant.
 */
export function allDevices(rings: readonly Stakes[]): Listed[] {
  return rings.flatMap((stakes) =>
    [...devicesWithData(stakes.ring), ...stakes.builder.devices].map((device) => ({ ...device, stakes })),
  );
}

/**
 * The devices that the selectors match, in all rings. Devices that a drain has just taken out of a ring still match, so
 * that someone who was told to wait for the drain gets an answer afterwards, and not an error.
 */
export function selectAcross(rings: readonly Stakes[], selectors: readonly Selector[]): Listed[] {
  const drained = rings.flatMap((stakes) =>
    (stakes.builder.ring?.inFlight?.departed ?? []).map((device) => ({ ...device, stakes })),
  );
  const devices = [...allDevices(rings), ...drained];
  return selectors.flatMap((selector) => {
    const matched = selectDevices(devices, selector);
    if (rings.length === 1) return matched;
    const [sample] = matched;
    if (!matches(selector, { ...sample, id: NO_DEVICE }))
      throw badInput('An id means another disk in each ring. Name the disk by its host, as in 10.0.0.1/sda.');
    const asked = labelNamesOf([sample]).filter(
      (name) => !matches(selector, { ...sample, labels: { ...sample.labels, [name]: '' } }),
    );
    return [...matched, ...asked.flatMap((label) => matchByHost(devices, matched, label))];
  });
}

function matches(selector: Selector, device: Device): boolean {
  return matchDevices([device], selector).length > 0;
}

/** Matches devices by host in the rings that lack the label: stopping a rack stops its hosts in every ring. */
function matchByHost(devices: readonly Listed[], matched: readonly Listed[], label: string): Listed[] {
  const labelled = devices.filter((device) => labelAt(device, label) !== '');
  const knowing = new Set(labelled.map(({ stakes }) => stakes));
  const [known, stopped] = [labelled, matched].map((some) => new Set(hostsOf(some)));
  const unlabelled = devices.filter(({ stakes }) => !knowing.has(stakes));
  const unknown = hostsOf(unlabelled).filter((host) => !known.has(host));
  if (unknown.length > 0) {
    throw badInput(
      `No ring gives the ${label} of ${listed(unknown.map(printable))}, so it is unknown what would stop. Name the hosts instead.`,
    );
  }
  return unlabelled.filter(({ host }) => stopped.has(hostKey(host)));
}
