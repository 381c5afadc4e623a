import { hostKey } from '../../model/host.js';
import { headOf } from '../bytes.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { checkCount } from '../inventory/limits.js';
import { parsed } from '../reports/json.js';

// What `swift-recon --verbose` prints: under a heading with the time in UTC, a line for each server, with its answer as
// Python prints it.

/** Spaces or a byte-order mark may stand before it. */
const SIGN = /^[ \t\x80-\xff]*(--> Starting reconnaissance|-> https?:\/\/\S+\/recon\/)/m;
const HEADING = /^\[(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)\] (?:Checking|Getting) /;
const ANSWER =
  /^-> https?:\/\/(\S{1,300}):(\d{1,5})\/recon\/(ringmd5|diskusage|unmounted|replication|reconstruction)(?:\/\w{1,20})?: /;
/** A server that did not answer has an error in this place, which may begin "[Errno". */
const HAS_ANSWERED = /^(\{|\[([{\]]|$))/;
/** This follows a server's real answer, if none of its disks is mounted. */
const SECOND_REMARK = 'Error. No drive info';
/** What `swift-recon --unmounted` prints without --verbose. */
const NOT_MOUNTED = /^(?:Not mounted|Device errors): (.{1,255}) on (\S{1,300}):(\d{1,5})$/;

export interface ReconAnswer {
  /** As `hostKey` spells it. */
  host: string;
  port: number;
  question: 'ringmd5' | 'diskusage' | 'unmounted' | 'replication' | 'reconstruction';
  /** In Unix seconds. Absent if no heading says. */
  askedAt: number | undefined;
  line: number;
  /** Undefined if the server did not answer, or its answer cannot be read. A cut list keeps its whole items. */
  value: unknown;
}

export interface ReconOutput {
  answers: ReconAnswer[];
  problems: InventoryProblem[];
}

/** It may be in UTF-16, which a redirection in PowerShell writes. */
export function isReconOutput(bytes: Uint8Array): boolean {
  return SIGN.test(headOf(bytes, 4096));
}

export function readRecon(text: string): ReconOutput {
  const [answers, problems]: [ReconAnswer[], InventoryProblem[]] = [[], []];
  let askedAt: number | undefined;
  for (const [index, row] of text.split('\n').entries()) {
    const [content, line] = [row.trim(), index + 1];
    const add = (host: string, port: string, question: string, value: unknown): void => {
      const answer = { host: hostKey(host), port: Number(port), question, askedAt, line, value };
      checkCount(answers.push(answer as ReconAnswer), 'figures');
    };
    const [, day, clock] = HEADING.exec(content) ?? [];
    if (day) askedAt = Date.parse(`${day}T${clock}Z`) / 1000 || 0;
    const [, device, owner, ownerPort] = NOT_MOUNTED.exec(content) ?? [];
    if (device) add(owner, ownerPort, 'unmounted', [{ device, mounted: false }]);
    const [lead, host, port, question] = ANSWER.exec(content) ?? [];
    if (!lead || content.startsWith(SECOND_REMARK, lead.length)) continue;

    const answer = content.slice(lead.length);
    const value = HAS_ANSWERED.test(answer) ? fromPython(answer) : undefined;
    const isDamaged = value === undefined && HAS_ANSWERED.test(answer);
    const isList = answer.startsWith('[');
    if (isDamaged)
      problems.push({ line, message: `the ${isList ? 'list of disks' : 'answer'} is cut off or damaged.` });
    add(
      host,
      port,
      question,
      isDamaged && isList ? fromPython(`${answer.slice(0, answer.lastIndexOf('}') + 1)}]`) : value,
    );
  }
  return { answers, problems };
}

/** Room for failures with every disk of the largest ring. */
const LONGEST_ANSWER = 2 ** 21;
/** A quote that is never closed takes the rest of the text, so that no character is read twice. */
const PYTHON_TOKEN = /u?'([^'\\]*(?:\\.?[^'\\]*)*)'?|u?("[^"\\]*(?:\\.?[^"\\]*)*"?)|\b(True|False|None)\b|(?<=\d)L\b/g;
const IN_JSON: Record<string, string> = { True: 'true', False: 'false', None: 'null' };

/** Reads a value as Python 2 or 3 prints it. It gives undefined for anything else. */
function fromPython(text: string): unknown {
  if (text.length > LONGEST_ANSWER) return undefined;
  // Nearly every answer has only plain names, and is JSON but for its quotes and one word.
  const plain = /["\\]/.test(text) ? undefined : parsed(text.replaceAll("': True", "': true").replaceAll("'", '"'));
  return plain ?? parsed(text.replace(PYTHON_TOKEN, inJson));
}

function inJson(_: string, single?: string, double?: string, word = ''): string {
  return single === undefined ? (double ?? IN_JSON[word] ?? '') : JSON.stringify(single.replace(/\\(.)/g, '$1'));
}
