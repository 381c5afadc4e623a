import { hostKey } from '../../model/host.js';
import { quoted } from '../../text/words.js';
import { checkCount } from '../inventory/limits.js';
import { findImpossible, type Statement, type Statements } from './statement.js';

/** Spaces or a byte-order mark may stand before it. */
const SIGN = /^[ \t\x80-\xff]*(--> Starting reconnaissance|-> https?:\/\/\S+\/recon\/)/m;
const HEADING = /^\[(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)\] (?:Checking disk usage|Getting unmounted drives)/;
/** A host that did not answer has an error in the place of the list, which may begin "[Errno". */
const ANSWER = /^-> https?:\/\/(\S{1,300}):\d+\/recon\/(?:diskusage|unmounted): (?=\[(?:[{\]]|$))/;
/** What `swift-recon --unmounted` prints without --verbose. */
const NOT_MOUNTED = /^(?:Not mounted|Device errors): (.{1,255}) on (\S{1,300}):\d+$/;
const TEXT = String.raw`'(?:[^'\\]|\\.){0,1000}'|"(?:[^"\\]|\\.){0,1000}"`;
/** Each must follow the last, so that a damaged list is not searched again from every brace. */
const DISK = new RegExp(String.raw`[[, ]+(\{(?:${TEXT}|[^{}'"]){0,300}\})`, 'gy');
const FIELD = new RegExp(String.raw`'(\w+)': u?(${TEXT}|[\w.+-]+)`, 'g');

/** It may be in UTF-16, which a redirection in PowerShell writes. */
export function isReconOutput(bytes: Buffer): boolean {
  return SIGN.test(bytes.toString('latin1', 0, 4096).replaceAll('\0', ''));
}

/** Each host's answer is a list as Python prints it, under a heading whose time is in UTC. */
export function readRecon(text: string): Statements {
  const found: Statements = { statements: [], problems: [] };
  let time: number | undefined;
  const add = (statement: Omit<Statement, 'time'>): void =>
    checkCount(found.statements.push({ ...statement, time }), 'figures');
  for (const [index, row] of text.split('\n').entries()) {
    const [content, line] = [row.trim(), index + 1];
    const [, day, clock] = HEADING.exec(content) ?? [];
    if (day) time = Date.parse(`${day}T${clock}Z`) / 1000 || 0;
    const [, unmounted, owner] = NOT_MOUNTED.exec(content) ?? [];
    if (unmounted) add({ host: hostKey(owner), device: unmounted, line, says: 'unmounted' });
    const [start, host] = ANSWER.exec(content) ?? [];
    if (!start) continue;
    const list = content.slice(start.length);
    let [end, isWhole] = [0, true];
    for (const [item, disk] of list.matchAll(DISK)) {
      const fields = fieldsOf(disk);
      isWhole = Boolean(fields.device);
      if (!isWhole) break;
      add({ host: hostKey(host), device: fields.device, line, says: stateOf(fields) });
      end += item.length;
    }
    if (!isWhole || !/^\[?\]$/.test(list.slice(end))) {
      checkCount(found.problems.push({ line, message: 'the list of disks is cut off or damaged.' }), 'rows');
    }
  }
  return found;
}

/** Where Swift cannot even tell whether a disk is mounted, it gives the system's error. */
function stateOf(fields: Record<string, string | undefined>): Statement['says'] {
  if (fields.mounted !== undefined && fields.mounted !== 'True') return 'unmounted';
  const [used, size] = [bytesOf(fields.used), bytesOf(fields.size)];
  const fault = Number.isNaN(used + size) ? 'must be numbers of bytes' : findImpossible(used, size);
  if (!fault) return { used, size };
  return { fault: `The used space ${quoted(fields.used ?? '')} and the size ${quoted(fields.size ?? '')} ${fault}.` };
}

function fieldsOf(disk: string): Record<string, string> {
  const unquoted = (value: string): string =>
    /^['"]/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
  return Object.fromEntries(Array.from(disk.matchAll(FIELD), ([, name, value]) => [name, unquoted(value)]));
}

/** Python 2 ends a long number with an L. */
function bytesOf(text = ''): number {
  return Number(/^(\d+)L?$/.exec(text)?.[1]);
}
