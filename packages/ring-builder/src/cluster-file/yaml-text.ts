import type { Rule } from '../model/rules.js';
import { safeJson } from '../text/safe-text.js';

// The little YAML that `describe` writes, laid out as a person would.

export function scalar(value: unknown, { isKey = false } = {}): string {
  if (value === null) return 'none';
  const text = String(value);
  // Outside a flow map, braces in the middle of a word are plain text.
  const isPlain = (isKey ? /^\w[\w.{}-]*$/ : /^\w[\w.%+-]*( \w[\w.-]*)*$/).test(text) && text !== 'null';
  return isPlain ? text : safeJson(text);
}

/** A value on one line. */
export function flow(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return scalar(value);
  const pairs = Object.entries(value).map(([key, inner]) => `${key}: ${flow(inner)}`);
  return pairs.length > 0 ? `{ ${pairs.join(', ')} }` : '{}';
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function block(values: object): string[] {
  return Object.entries(values).flatMap(([key, value]) =>
    key === 'rules' && value.length > 0
      ? ['rules:', ...indented(value.map((rule: Rule) => `- ${flow(rule)}`))]
      : `${key}: ${flow(value)}`,
  );
}
