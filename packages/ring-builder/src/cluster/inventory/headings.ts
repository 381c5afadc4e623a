import { DEVICE_FIELDS, type DeviceField } from '../device.js';
import { bytesIn } from '../numbers.js';

const SYNONYMS: Record<DeviceField, string[]> = {
  region: ['regionid', 'regionname'],
  zone: ['zoneid', 'zonename', 'az', 'availabilityzone'],
  host: ['ip', 'ipaddress', 'ipaddr', 'address', 'hostip', 'hostname', 'server', 'node'],
  port: ['portnumber'],
  device: ['disk', 'drive', 'dev', 'devicename', 'diskname', 'name'],
  weight: ['capacity', 'size', 'disksize'],
  replicationHost: ['replicationip', 'replicationaddress', 'replip', 'replhost'],
  replicationPort: ['replport'],
  meta: ['metadata'],
};

export interface Heading {
  field: DeviceField;
  /** The field's own name wins over a synonym beside it. */
  isOwnName: boolean;
  unit?: string;
}

export function simplified(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, '');
}

const HEADINGS = new Map<string, Heading>(
  DEVICE_FIELDS.flatMap((field) =>
    [simplified(field), ...SYNONYMS[field]].map((name, index) => [name, { field, isOwnName: index === 0 }] as const),
  ),
);

/** Understands "Zone", "IP address", "replication_ip" and "Capacity (TB)". */
export function readHeading(text: string): Heading | undefined {
  const name = simplified(text);
  const [, stem, unit] = /^(\w+?)(?:in)?([kmgtpe]i?b|bytes)$/.exec(name) ?? [];
  const weight = unit && bytesIn(unit) ? HEADINGS.get(stem) : undefined;
  return HEADINGS.get(name) ?? (weight?.field === 'weight' ? { ...weight, unit } : undefined);
}
