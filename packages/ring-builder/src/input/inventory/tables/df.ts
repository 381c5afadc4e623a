import { stripVTControlCharacters } from 'node:util';
import { tableLine } from '../../../text/safe-text.js';

// `df` names a disk by its mount point, and puts the unit in the title of the size. Its lines are rewritten as the rows of
// a usage table, one for one, so that errors keep their line numbers.

/** The first word is the title of the host column, or a host that a tool such as `pdsh` puts before every line. */
const HEADER = /^\s*(\S+)\s+Filesystem\s.*\bUsed\b.*\bMounted(\son)?\s*$/i;
const BARE_HEADER = /^\s*Filesystem\s.*\bUsed\b.*\bMounted/im;
const BLOCKS = /^(\d+)([kmgt]i?b?|b)?-blocks$/i;

export const LACKS_HOSTS =
  'it is the output of `df`, which does not say which host each disk is on. Put the host before each line, as `pdsh` does, or use `ring-builder probe`.';

export const isDfWithoutHosts = (text: string): boolean => BARE_HEADER.test(text.slice(0, 4000));

/** The text as a usage table, if it is the output of `df` with a host before each line. */
export function dfAsTable(pasted: string): string | undefined {
  const text = pasted.includes('\x1b[') ? stripVTControlCharacters(pasted) : pasted;
  const header = text.split('\n', 200).find((line) => line.length < 1000 && HEADER.test(line));
  if (header === undefined) return undefined;
  const lines = text.split('\n');
  const headerIndex = lines.indexOf(header);
  // Each host may print its own header, with its own unit. A line before a host's header takes the first one's.
  const headers = new Map<string, string[]>();
  const rows = lines.map((line, index) => {
    const words = line.trim().split(/\s+/);
    const host = words[0].replace(/:$/, '');
    if (line.length < 1000 && HEADER.test(line)) {
      headers.set(host, titlesIn(line));
      return index === headerIndex ? 'host,used,size,available,device' : '';
    }
    const isRow = index > headerIndex && words[0] !== '' && !words[0].startsWith('#');
    return isRow ? rowFrom(host, words, headers.get(host) ?? titlesIn(header)) : '';
  });
  return rows.join('\n');
}

const titlesIn = (header: string): string[] => header.trim().replace(/\son$/i, '').split(/\s+/);

/** Empty for a file system that can be no ring's device: the root, or one that lives in memory. */
function rowFrom(host: string, words: readonly string[], titles: readonly string[]): string {
  const cell = (title: RegExp): string => words[titles.findIndex((other) => title.test(other))] ?? '';
  const mount = words.slice(titles.length - 1).join(' ');
  if (mount === '/' || /^((dev)?tmpfs|udev|overlay|efivarfs)$/.test(cell(/^Filesystem$/i))) return '';
  const [, count, unit] = BLOCKS.exec(titles.find((title) => BLOCKS.test(title)) ?? '') ?? [];
  const amount = (title: RegExp): string => {
    const text = cell(title);
    return count && /^\d+$/.test(text) ? `${Number(text) * Number(count)} ${unit ?? 'B'}` : text;
  };
  // A line that is no row of `df`, such as an error of ssh, names no device, and is reported as unreadable.
  const device = mount.startsWith('/') ? mount.replace(/.*\//, '') : '';
  const figures = [/^Used$/i, /^Size$|-blocks$/i, /^Avail/i].map(amount);
  return tableLine([host, ...figures, device], ',').trimEnd();
}
