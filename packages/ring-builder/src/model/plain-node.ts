import { badInput } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import type { DeviceInfo, DeviceSpec } from './device.js';
import { diskKey } from './device.js';

// A plain node is a server process that has no disks to tell apart, such as a cache. Rings hold only devices, so it is
// stored as one, with a fixed name.

/** A plain node as an operator gives it. Only the host is required. */
export type NodeSpec = Pick<DeviceSpec, 'host'> & Partial<Omit<DeviceSpec, 'host'>>;

/** The fields of a plain node that gives none. */
export const PLAIN_NODE = { zone: '1', device: 'node', weight: 1 } as const;

export const isPlainNode = ({ device }: Pick<DeviceInfo, 'device'>): boolean => device === PLAIN_NODE.device;

/** In a ring of disks, a device without a name is a mistake, such as a lost column or a forgotten flag. */
export function checkTakesPlainNodes(
  { devices, swiftFormat }: { devices: readonly DeviceInfo[]; swiftFormat: number | null },
  { host }: Partial<NodeSpec>,
): void {
  const reason =
    swiftFormat !== null
      ? 'Swift looks for its data in a folder of that name'
      : !devices.every(isPlainNode) && "the ring's other devices are disks with names";
  if (reason)
    throw badInput(`A device needs its device name, as ${reason}. ${printable(host ?? 'This one')} has none.`);
}

/** A new node takes the zone and weight that all other nodes have. Where they differ, it must give its own. */
export function asPlainNode(spec: NodeSpec, others: readonly DeviceInfo[]): Partial<DeviceSpec> {
  const sharedBy = <Field extends 'zone' | 'weight'>(field: Field): DeviceSpec[Field] | undefined => {
    const values = new Set(others.filter(({ weight }) => weight > 0).map((other) => other[field]));
    return values.size > 1 ? undefined : ([...values][0] ?? PLAIN_NODE[field]);
  };
  const { zone = sharedBy('zone'), weight = sharedBy('weight') } = spec;
  return { ...spec, zone, weight, device: PLAIN_NODE.device };
}

/** A disk, or a plain node, which only its port tells from the others on its host. */
export interface Unit {
  host: string;
  device: string;
  /** Only a plain node has one. */
  port?: number;
}

export function asUnit({ host, device, port }: Unit): Unit {
  return isPlainNode({ device }) && port !== undefined ? { host, device, port } : { host, device };
}

export function unitKey(unit: Unit): string {
  return `${diskKey(unit)} ${asUnit(unit).port ?? ''}`;
}
