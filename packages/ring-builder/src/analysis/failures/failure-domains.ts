import type { Device } from 'ring-reader/internal';
import { groupBy } from '../../collections.js';
import { domainName, domainTitle } from '../../model/domain-names.js';
import { hostKey } from '../../model/host.js';
import { addedLevels, labelAt, levelsDownTo } from '../../model/levels.js';
import { printable } from '../../text/safe-text.js';
import type { Domains } from '../domain-index.js';
import { numberDomains } from '../domain-index.js';

/** The domains of a level as they really fail: a host is one machine, however many racks or zones list it. */
export function failureDomainsAt(devices: readonly Device[], level: string, levels: readonly string[]): Domains {
  const fromHost = levels.slice(levels.indexOf('host'));
  return fromHost.includes(level)
    ? numberDomains(devices.map(withHostKey), level, fromHost)
    : numberDomains(devices, level, levels);
}

function withHostKey(device: Device): Device {
  const host = hostKey(device.host);
  return host === device.host ? device : { ...device, host };
}

export interface DomainNames {
  /** A selector. */
  name: string;
  title: string;
}

/** Names the domain around a device. A machine under several paths goes by its address alone. */
export function nameFailureDomain(
  devices: readonly Device[],
  device: Device,
  level: string,
  levels: readonly string[],
): DomainNames {
  const fromHost = levelsDownTo(levels, level).slice(levels.indexOf('host'));
  const machine =
    level === 'device' || fromHost.length === 0
      ? []
      : devices.filter(({ host }) => hostKey(host) === hostKey(device.host));
  if (numberDomains(machine, 'host', levels).firsts.length <= 1)
    return { name: domainName(device, level, levels), title: domainTitle(device, level, levels) };
  const name = fromHost.map((own) => `${own}=${labelAt(device, own)}`).join();
  return { name: printable(name), title: printable(fromHost.map((own) => labelAt(device, own)).join('/')) };
}

/**
 * The labels of an added level that stand under several parents, and so may be one thing, such as a power feed. Zones are
 * usually numbered from 1 in each region, and a label that every device has says nothing, so neither counts.
 */
export function sharedLabelsAt(devices: readonly Device[], level: string, levels: readonly string[]): string[] {
  if (!addedLevels(levels).includes(level)) return [];
  const byLabel = groupBy(numberDomains(devices, level, levels).firsts, (device) => labelAt(device, level));
  if (byLabel.size === 1) return [];
  return [...byLabel].filter(([label, domains]) => label !== '' && domains.length > 1).map(([label]) => label);
}
