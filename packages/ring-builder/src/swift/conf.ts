import { badInput } from '../notices/errors.js';

// swift.conf is read by Python's ConfigParser, byte for byte, so this follows its rules.

/** Python's idea of white space, within Latin-1. */
const SPACE = '\t\n\v\f\r\x1c\x1d\x1e\x1f \x85\xa0';
const DEEPEST_REFERENCE = 10;
const LONGEST_VALUE = 65536;

/** The hash prefix and suffix in the bytes of a swift.conf, to give to the reader as its `secret`. */
export function parseSwiftConf(bytes: Uint8Array): { prefix: Uint8Array; suffix: Uint8Array } {
  const sections = readSections(bytes);
  const values = new Map([...(sections.get('DEFAULT') ?? []), ...(sections.get('swift-hash') ?? [])]);
  const [prefix, suffix] = ['swift_hash_path_prefix', 'swift_hash_path_suffix'].map((name) =>
    Buffer.from(sections.has('swift-hash') ? expand(values, name) : '', 'latin1'),
  );
  if (prefix.length + suffix.length === 0) {
    throw badInput('It sets neither swift_hash_path_prefix nor swift_hash_path_suffix under [swift-hash].');
  }
  return { prefix, suffix };
}

export function readSections(bytes: Uint8Array): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let section: Map<string, string> | undefined;
  let last: { name: string; indent: number } | undefined;
  for (const line of Buffer.from(bytes)
    .toString('latin1')
    .split(/\r\n?|\n/)) {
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

export function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && SPACE.includes(text[start])) start++;
  while (start < end && SPACE.includes(text[end - 1])) end--;
  return text.slice(start, end);
}

/** `%%` is a percent sign, and `%(name)s` is another value. Errors never show a value, which is a secret. */
export function expand(values: Map<string, string>, name: string): string {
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
