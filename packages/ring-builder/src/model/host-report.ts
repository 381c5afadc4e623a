// What a server says of itself, through the script that `probe` prints. docs/host-reports.md has the format.

export const SERVER_KINDS = ['account', 'container', 'object'] as const;
export type ServerKind = (typeof SERVER_KINDS)[number];

/** One folder under a host's `--devices`. */
export interface HostDisk {
  /** The folder's name, which is the device's name in a ring. */
  readonly device: string;
  /** Whether the folder is a mount point, or has the `.ismount` file that Swift takes for one. */
  readonly isMounted: boolean;
  /** Whether it shares its file system or its drive with the operating system. */
  readonly isSystem: boolean;
  /** Why it could not be read to the end. It then proves nothing, whatever the other fields say. */
  readonly fault?: string;
  /** In bytes. What is neither used nor available is reserved for root. */
  readonly space?: { readonly size: number; readonly used: number; readonly available: number };
  readonly serial?: string;
  readonly kind?: 'hdd' | 'ssd';
  /** The id of its file system, which changes when the disk is formatted. */
  readonly fileSystem?: string;
  /**
   * By data folder, such as `objects-1`: the partitions that have a suffix folder, and how many, as " 12:3 40:4096".
   * A folder without any is absent. The lists stay text, as a run with nothing in flight never looks into them.
   */
  readonly partitions: Readonly<Record<string, string>>;
  /** The `async_pending*` folders in which updates wait. */
  readonly updates: readonly string[];
}

export interface HostReport {
  /** As `hostKey` spells it. */
  readonly host: string;
  /** When the probe began, in Unix seconds by the host's clock. */
  readonly time: number;
  /** When its file was written, by our own clock, if it came from one. */
  readonly writtenAt?: number;
  /** What messages call the report. */
  readonly source: string;
  /** Why the report proves nothing, as a sentence. It then has no rings and no disks. */
  readonly fault?: string;
  /** The MD5 of each ring file, by its name. They are taken before the disks are read. */
  readonly rings: Readonly<Record<string, string>>;
  readonly disks: readonly HostDisk[];
  /** The JSON in Swift's recon cache. */
  readonly recon: Readonly<Partial<Record<ServerKind, string>>>;
}

const [SPACE, COLON, ZERO] = [32, 58, 48];

/** Calls `visit` for each entry of one of a disk's lists of `partitions`, or just for those that `among` marks. */
export function forEachPartition(
  list: string,
  visit: (partition: number, suffixes: number) => void,
  among?: Uint8Array,
): void {
  // A large cluster has millions of entries, and bytes are read faster than characters.
  const bytes = Buffer.from(list, 'latin1');
  const { length } = bytes;
  for (let place = 1; place < length; place++) {
    let partition = 0;
    let suffixes = 0;
    while (place < length && bytes[place] !== COLON) partition = 10 * partition + bytes[place++] - ZERO;
    while (++place < length && bytes[place] !== SPACE) suffixes = 10 * suffixes + bytes[place] - ZERO;
    if (among === undefined || among[partition] === 1) visit(partition, suffixes);
  }
}
