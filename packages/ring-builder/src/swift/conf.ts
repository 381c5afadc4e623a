import type { Coding } from '../cluster/erasure-code.js';
import { checkCoding } from '../cluster/erasure-code.js';
import { parseNumber } from '../cluster/numbers.js';
import { badInput } from '../errors.js';
import { listed, quoted } from '../words.js';

// swift.conf is read by Python's ConfigParser, byte for byte, so this follows its rules for the two values we need.

/** Python's idea of white space, within Latin-1. */
const SPACE = '\t\n\v\f\r\x1c\x1d\x1e\x1f \x85\xa0';
const DEEPEST_REFERENCE = 10;
const LONGEST_VALUE = 65536;

/** The hash prefix and suffix in the bytes of a swift.conf, to give to the reader as its `secret`. */
export function parseSwiftConf(bytes: Uint8Array): { prefix: Uint8Array; suffix: Uint8Array } {
  const sections = readSections(Buffer.from(bytes).toString('latin1'));
  const values = new Map([...(sections.get('DEFAULT') ?? []), ...(sections.get('swift-hash') ?? [])]);
  const [prefix, suffix] = ['swift_hash_path_prefix', 'swift_hash_path_suffix'].map((name) =>
    Buffer.from(sections.has('swift-hash') ? expand(values, name) : '', 'latin1'),
  );
  if (prefix.length + suffix.length === 0) {
    throw badInput('It sets neither swift_hash_path_prefix nor swift_hash_path_suffix under [swift-hash].');
  }
  return { prefix, suffix };
}

/** The erasure code of a storage policy, which is chosen by its number or by one of its names. */
export function parsePolicyCode(bytes: Uint8Array, policy: string): Coding {
  const sections = readSections(Buffer.from(bytes).toString('latin1'));
  const policies = [...sections].flatMap(([title, own]) => {
    const values = new Map([...(sections.get('DEFAULT') ?? []), ...own]);
    const number = /^storage-policy:(\d+)$/.exec(title)?.[1];
    const names = [number, values.get('name'), ...(values.get('aliases')?.split(',') ?? [])];
    return number ? { number, values, names: names.map((name) => trimmed(name ?? '').toLowerCase()) } : [];
  });
  // Without any, Swift has one replicated policy.
  if (policies.length === 0 && policy === '0') return { erasureCode: null, duplication: 1 };
  const found =
    policies.find(({ number }) => number === policy) ??
    policies.find(({ names }) => names.includes(policy.toLowerCase()));
  if (!found) {
    const known =
      policies.length > 0 ? `It has ${listed(policies.map(({ number }) => number))}` : 'It has only the default, 0';
    throw badInput(`It has no storage policy ${quoted(policy)}. ${known}. Choose one with --policy.`);
  }
  const setting = (name: string): string => expand(found.values, name);
  if (setting('policy_type') !== 'erasure_coding') return { erasureCode: null, duplication: 1 };
  return checkCoding({
    erasureCode: `${setting('ec_num_data_fragments')}+${setting('ec_num_parity_fragments')}`,
    duplication: parseNumber(setting('ec_duplication_factor') || '1', 'ec_duplication_factor'),
  });
}

function readSections(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let section: Map<string, string> | undefined;
  let last: { name: string; indent: number } | undefined;
  for (const line of text.split(/\r\n?|\n/)) {
    const content = trimmed(line);
    if (/^[#;]/.test(content)) continue;
    const indent = content === '' ? Infinity : line.indexOf(content);
    const separator = content.search(/[=:]/);
    const title = /^\[(.+)\]/.exec(content)?.[1];
    if (section && last && indent > last.indent) section.set(last.name, `${section.get(last.name)}\n${content}`);
    else if (title) {
      section = sections.get(title) ?? new Map();
      sections.set(title, section);
      last = undefined;
    } else if (section && separator > 0) {
      last = { name: trimmed(content.slice(0, separator)).toLowerCase(), indent };
      section.set(last.name, trimmed(content.slice(separator + 1)));
    }
  }
  return sections;
}

function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && SPACE.includes(text[start])) start++;
  while (start < end && SPACE.includes(text[end - 1])) end--;
  return text.slice(start, end);
}

/** `%%` is a percent sign, and `%(name)s` is another value. Errors never show a value, which is a secret. */
function expand(values: Map<string, string>, name: string): string {
  let references = 0;
  const expanded = (key: string, depth: number): string =>
    trimmed(values.get(key) ?? '').replace(/%(%|\(([^)]{1,200})\)s)?/g, (_, mark?: string, other?: string) => {
      if (mark === '%') return '%';
      const isValid = other && values.has(other.toLowerCase()) && depth < DEEPEST_REFERENCE && ++references < 100;
      if (!isValid) throw badInput(`Its ${name} has a % that Swift would refuse too. Write a percent sign as %%.`);
      return expanded(other.toLowerCase(), depth + 1);
    });
  const value = expanded(name, 0);
  if (value.length > LONGEST_VALUE) throw badInput(`Its ${name} is too long.`);
  return value;
}
