import { type BuilderError, badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import { checkFields, completeDevice, type DeviceSpec } from './device.js';
import type { NodeSpec } from './plain-node.js';

// The compact forms, which are Swift's with host names and named zones added. Braces mean optional:
//   device = {"r" REGION} "z" ZONE "-" HOST {":" PORT} {"R" HOST {":" PORT}} "/" NAME {"_" META}
//   node   = {{"r" REGION} "z" ZONE "-"} HOST {":" PORT}
//   change = {HOST} {":" PORT} {"R" {HOST} {":" PORT}} {"/" NAME} {"_" META}

const LONGEST_TEXT = 8192;
const EXAMPLE = 'r1z2-10.0.0.1:6200/sda';

/** Reads a device such as `r1z2-10.0.0.1:6200/sda`. */
export function parseDevice(text: string, weight: number): DeviceSpec {
  const refuse = (cause: string): BuilderError =>
    badInput(`Cannot read the device ${quoted(text)}: ${cause}. Write it like ${EXAMPLE}, or use flags.`);
  if (text.length > LONGEST_TEXT) throw refuse('it is too long');
  const slash = text.indexOf('/');
  if (slash < 0) throw refuse('it has no /NAME');
  const head = text.slice(0, slash);
  // Named zones and host names can both have dashes, so the dash between them must be certain.
  const [, place, addresses] =
    /^((?:r\d+)?z\d+)-(?!.*-(?:\[|\d+\.\d+\.\d+\.\d+))(.+)$/.exec(head) ??
    /^([^:]+)-((?:\[|\d+\.\d+\.\d+\.\d+).*)$/.exec(head) ??
    /^([^-]+)-([^-]+)$/.exec(head) ??
    [];
  if (!place) throw refuse(head.includes('-') ? 'it is not clear where the zone ends' : 'it has no zone');
  const [, region, zone] = /^(?:r(\d+))?z(.+)$/.exec(place) ?? /^r([^z]+)z([^z]+)$/.exec(place) ?? [];
  if (!zone) throw refuse('its region and zone are not clear');
  const { host, device, ...rest } = { ...readAddresses(addresses), ...readName(text.slice(slash + 1)) };
  if (host === undefined) throw refuse('it has no host');
  return completeDevice({ region, zone, host, device, weight, ...rest });
}

/** Reads a plain node such as `cache1:11211` or `z2-10.0.0.1:7000`. A zone with a name needs a flag. */
export function parseNode(text: string): NodeSpec {
  const [, region, zone, address] = /^(?:(?:r(\d+))?z(\d+)-)?(.*)$/s.exec(text) ?? [];
  const [host = '', port] = readAddress(address);
  return { region, zone, host, port };
}

/** Reads what to change about a device, such as `10.0.0.9:6201` or `/sdb_new disk`. */
export function parseChange(text: string): Partial<DeviceSpec> {
  const end = text.search(/[/_]|$/);
  const tail = text.slice(end);
  if (text === '' || text.length > LONGEST_TEXT) {
    throw badInput(`Cannot read the change ${quoted(text)}. Write it like 10.0.0.9:6201/sdb.`);
  }
  const named = tail.startsWith('/') ? readName(tail.slice(1)) : { meta: tail ? tail.slice(1) : undefined };
  return checkFields({ ...readAddresses(text.slice(0, end)), ...named });
}

function readName(text: string): { device: string; meta?: string } {
  const underscore = text.indexOf('_');
  return underscore < 0 ? { device: text } : { device: text.slice(0, underscore), meta: text.slice(underscore + 1) };
}

function readAddresses(text: string): Partial<DeviceSpec> {
  // An R inside a host name is part of the name.
  const split = text.search(/(?<=:\d{1,5}|\]|\.\d{1,3})R|^R(?=[\d[:])/);
  const [host, port] = readAddress(split < 0 ? text : text.slice(0, split));
  const [replicationHost, replicationPort] = split < 0 ? [] : readAddress(text.slice(split + 1));
  return { host, port, replicationHost, replicationPort };
}

/** Bare IPv6 ends in its port, as it does for Swift. */
function readAddress(text: string): [host?: string, port?: number] {
  const colon = text.search(/:\d+$/);
  return colon < 0 ? [text || undefined] : [text.slice(0, colon) || undefined, Number(text.slice(colon + 1))];
}
