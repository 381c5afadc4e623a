import { checkFields, checkLabel, type DeviceField } from '../../model/device.js';
import { badInput } from '../../notices/errors.js';
import { quoted } from '../../text/words.js';
import type { Entry } from './entries.js';

const ADDRESS = /^(?:\d+\.\d+\.\d+\.\d+|\[?[\da-f]*:[\da-f:.]*\]?)(?:\/\d{1,3})?$/i;
const TREE_BRANCH = /^([│├└┌]|(\| +)*[|`]-\w)/;

/** Tells an IP address from a host's name. It does not check it. */
export const looksLikeAddress = (text: string): boolean => ADDRESS.test(text);

/** Takes off what other tools add: the prefix length of an address, and the ".0" of a whole number. A label is composed. */
export function tidied(field: string, cellText: string): string {
  const text = cellText.trim();
  if (field === 'host' || field === 'replicationHost') {
    const [address, prefix] = text.split('/');
    return looksLikeAddress(text) && Number(prefix) <= (address.includes(':') ? 128 : 32) ? address : text;
  }
  if (field === 'port' || field === 'replicationPort') return text.replace(/^(\d+)[.,]0{1,2}$/, '$1');
  return field === 'device' ? text : text.normalize().replace(/^(\d+)\.0+$/, '$1');
}

/** The host and name that an entry gives, unchecked. */
export function diskOf({ cells }: Entry): { host: string; device: string } {
  const textOf = (field: string): string => tidied(field, cells.get(field)?.text ?? '');
  return { host: textOf('host'), device: textOf('device') };
}

/** The checked value of any field but the weight. An empty replication cell has none. */
export function readField(field: DeviceField, cellText: string): string | number | undefined {
  const text = field === 'meta' ? cellText : tidied(field, cellText);
  if (text === '' && field.startsWith('replication')) return undefined;
  if (text === '' && field !== 'meta') throw badInput(`The ${field === 'device' ? 'device name' : field} is empty.`);
  if (field === 'device' && TREE_BRANCH.test(text)) {
    throw badInput(
      `${quoted(text)} is a branch of \`lsblk\`'s tree, such as a partition, and not a disk. List the disks alone, with \`lsblk -d\`.`,
    );
  }
  const isNumber = (field === 'port' || field === 'replicationPort') && /^\d+$/.test(text);
  return checkFields({ [field]: isNumber ? Number(text) : text })[field];
}

export function readLabel(level: string, cellText: string): string {
  return checkLabel(tidied(level, cellText), level);
}
