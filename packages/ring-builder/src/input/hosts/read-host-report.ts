import { createHash } from 'node:crypto';
import { checkHost } from '../../model/host.js';
import { type HostDisk, type HostReport, SERVER_KINDS, type ServerKind } from '../../model/host-report.js';
import { BuilderError, orRefusal } from '../../notices/errors.js';
import { amount, quoted } from '../../text/words.js';
import { asBuffer } from '../bytes.js';
import { unreadable } from '../inventory/decode.js';

export const REPORT_MARK = 'ring-builder-host-report';
export const REPORT_FORMAT = 1;

/** A login may print a banner of up to this many bytes before the report. */
const LONGEST_BANNER = 4096;
const MOST_FOLDERS = 5000;
const MOST_LINES = 200_000;
const FIRST_LINE = new RegExp(String.raw`^${REPORT_MARK} (\d{1,9}) (\S{1,300}) (\d{1,11})\r?\n`);
const LAST_LINE = /^end (\d{1,10}) ([\da-f]{32}|-)(?:\s|$)/;

function startOf(bytes: Uint8Array): number {
  return asBuffer(bytes).subarray(0, LONGEST_BANNER).indexOf(`${REPORT_MARK} `);
}

/** Whether the bytes begin as the output of the `probe` script does. */
export function isHostReport(bytes: Uint8Array): boolean {
  return startOf(bytes) >= 0;
}

/**
 * Reads what the `probe` script printed. A report that is cut short or damaged comes back with only its host, its time
 * and a `fault`. It throws if not even those can be read.
 */
export function readHostReport(bytes: Uint8Array, source: string): HostReport {
  if (!isHostReport(bytes)) throw unreadable('It is not a host report. Make one with `ring-builder probe`.');
  const whole = asBuffer(bytes).subarray(startOf(bytes));
  const [firstLine, format, host, time] = FIRST_LINE.exec(whole.toString('latin1', 0, 400)) ?? [];
  if (!firstLine) throw unreadable('Its first line is cut short, or lacks the host or the time.');
  const blank = { host: checkHost(host, 'host'), time: Number(time), source, rings: {}, disks: [], recon: {} };
  const contents = orRefusal(() => {
    if (Number(format) !== REPORT_FORMAT)
      throw unreadable(`It has format ${format}. Make the script with this release's \`probe\`.`);
    // `ssh -t` turns each line feed into CR LF.
    const isCrLf = firstLine.endsWith('\r\n');
    return readLines(
      checkedBody(isCrLf ? Buffer.from(whole.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : whole),
    );
  });
  return contents instanceof BuilderError ? { ...blank, fault: contents.message } : { ...blank, ...contents };
}

/** The text before the end mark, which gives its length and, if the host has a tool for that, its MD5. */
function checkedBody(whole: Buffer): string {
  const end = whole.lastIndexOf('\nend ') + 1;
  const [, length, md5] = LAST_LINE.exec(whole.toString('latin1', end, end + 60)) ?? [];
  if (!length) throw unreadable('It is cut short: it has no end mark.');
  const body = whole.subarray(0, end);
  if (whole.includes(REPORT_MARK, end) || body.includes(`\n${REPORT_MARK} `))
    throw unreadable('It has several reports. Give each a file of its own.');
  if (Number(length) !== end || (md5 !== '-' && md5 !== createHash('md5').update(body).digest('hex')))
    throw unreadable('It is damaged: its checksum does not match.');
  return body.toString('latin1');
}

type DiskDraft = { -readonly [Field in keyof HostDisk]: HostDisk[Field] } & {
  partitions: Record<string, string>;
  updates: string[];
};

const HUNG = 'it hangs, or takes longer than the `--timeout` of `probe`';
const DATA_FOLDER = /^(accounts|containers|objects(-\d+)?)$/;

function readLines(body: string): Pick<HostReport, 'rings' | 'disks' | 'recon'> {
  const lines = body.split('\n', MOST_LINES + 1);
  if (lines.length > MOST_LINES) throw unreadable(`It has more than the limit of ${amount(MOST_LINES)} lines.`);
  const rings = new Map<string, string>();
  const recon: Partial<Record<ServerKind, string>> = {};
  const disks = new Map<string, DiskDraft>();
  for (const line of lines.slice(1, -1)) {
    const [keyword, name = '', third = ''] = line.split(' ', 3);
    const disk = disks.get(name);
    const restFrom = (...words: string[]): string => line.slice(words.join(' ').length);
    if (keyword === 'ring') rings.set(decoded(name), third);
    else if (keyword === 'recon' && isServerKind(name)) recon[name] = restFrom(keyword, name);
    else if (keyword === 'folder') disks.set(name, unread(name));
    else if (keyword === 'file') disks.delete(name);
    else if (disk && keyword === 'disk') Object.assign(disk, factsIn(restFrom(keyword, name)));
    else if (disk && keyword === 'partitions' && DATA_FOLDER.test(third))
      disk.partitions[third] = (disk.partitions[third] ?? '') + restFrom(keyword, name, third);
    else if (disk && keyword === 'updates') disk.updates.push(third);
    else if (disk && keyword === 'unreadable') disk.fault = 'it cannot be read, or `find` or `awk` is missing';
    else if (disk && keyword === 'done') disk.fault = undefined;
    else if (keyword !== 'stop') throw unreadable(`It has a line that is not understood: ${quoted(line)}.`);
    if (disks.size > MOST_FOLDERS) throw unreadable(`It lists over ${amount(MOST_FOLDERS)} folders. Check --devices.`);
  }
  return { rings: Object.fromEntries(rings), disks: [...disks.values()], recon };
}

function isServerKind(word: string): word is ServerKind {
  return (SERVER_KINDS as readonly string[]).includes(word);
}

/** A disk counts as hung until a later line says how its reading ended. */
function unread(name: string): DiskDraft {
  return { device: decoded(name), isMounted: false, isSystem: false, fault: HUNG, partitions: {}, updates: [] };
}

/** Reads " mounted kib=9,4,5 system serial=Z1". */
function factsIn(text: string): Partial<HostDisk> {
  const facts: Partial<DiskDraft> = {};
  for (const word of text.split(' ', 20)) {
    const value = word.slice(word.indexOf('=') + 1);
    if (word === 'mounted') facts.isMounted = true;
    else if (word === 'system') facts.isSystem = true;
    else if (word === 'kind=hdd' || word === 'kind=ssd') facts.kind = value as HostDisk['kind'];
    else if (word.startsWith('kib=')) facts.space = spaceIn(value);
    else if (word.startsWith('serial=')) facts.serial = fromLsblk(value);
    else if (word.startsWith('filesystem=')) facts.fileSystem = fromLsblk(value);
  }
  return facts;
}

/** A disk that is full beyond its reserve has less than nothing available. */
function spaceIn(kib: string): HostDisk['space'] {
  const figures = /^(\d{1,16}),(\d{1,16}),(-?\d{1,16})$/.exec(kib);
  const bytesAt = (place: number): number => 1024 * Math.max(0, Number(figures?.[place]));
  return figures ? { size: bytesAt(1), used: bytesAt(2), available: bytesAt(3) } : undefined;
}

/** lsblk writes odd bytes as \xNN. */
function fromLsblk(word: string): string | undefined {
  return (
    (word.includes('\\x') ? decoded(word.replaceAll('%', '%25').replaceAll('\\x', '%')).trim() : word) || undefined
  );
}

function decoded(word: string): string {
  if (!word.includes('%')) return word;
  const bytes = word.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(bytes, 'latin1').toString();
}
