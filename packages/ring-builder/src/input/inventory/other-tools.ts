import type { InventoryProblem } from './entries.js';

// What `lsblk`, `df` and Ceph print is often tried as an inventory, and lacks what a ring needs.

const FROM_HOSTS =
  "Run `ring-builder probe` on each host, and `ring-builder init` on the reports, which lists the data disks and leaves out the system's.";

const TOOLS = [
  {
    sign: /^\s*\{?\s*"blockdevices"\s*:/m,
    message: `this is the output of \`lsblk -J\`, which names no host or zone, and includes the system's disks. ${FROM_HOSTS}`,
  },
  {
    sign: /^NAME +(?!.*\b(?:host|ip)\b).*\b(?:MAJ:MIN|MOUNTPOINTS?|ROTA|FSTYPE|TYPE|SERIAL|MODEL)\b/m,
    message: `this is the output of \`lsblk\`, which names no host or zone, and includes the system's disks. ${FROM_HOSTS}`,
  },
  {
    sign: /^.*\bFilesystem\s.*\bUsed\s+Avail/m,
    message: `this is the output of \`df\`. With a host before each line it is a usage file, but it is no list of a ring's disks. ${FROM_HOSTS}`,
  },
  {
    sign: /^\s*ID\s+(?:CLASS\s+)?WEIGHT\s.*\bREWEIGHT\b|^.*"crush_weight"\s*:/m,
    message:
      'this is the output of `ceph osd df` or `ceph osd tree`, which has no column for the host or the zone. Write a table with a row for each disk, under the header zone,host,device,weight. Give the SIZE as the weight.',
  },
];

/** Enough to reach a header. */
const HEAD_LENGTH = 4000;

/** For text that gave no devices: which tool printed it, and what to do instead. */
export function explainOtherTool(text: string): InventoryProblem | undefined {
  const head = text.slice(0, HEAD_LENGTH);
  for (const { sign, message } of TOOLS) {
    const match = sign.exec(head);
    if (match) return { line: head.slice(0, match.index + match[0].length).split('\n').length, message };
  }
  return undefined;
}
