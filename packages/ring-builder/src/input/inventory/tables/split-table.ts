import { stripVTControlCharacters } from 'node:util';
import { REQUIRED_FIELDS } from '../../../model/device.js';
import { checkMatches } from '../limits.js';
import type { Vocabulary } from '../vocabulary.js';
import { alignedTitles, splitAligned } from './aligned.js';
import { splitDelimited, splitLine } from './delimited.js';
import { isMarkdown, splitMarkdown } from './markdown.js';
import { findSwiftHeader, splitSwiftListing } from './swift-listing.js';
import { bestHeader, COMMENT, MOST_LINES_ABOVE_HEADER, RULE, type Table, type TableRow } from './table.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LONGEST_HEADER = 10_000;

/** Without a delimiter, spaces set its columns apart. */
type HeaderRow = TableRow & { delimiter?: string };

/** Splits any table that is saved as text. Returns undefined if there is no header. */
export function splitTable(text: string, vocabulary: Vocabulary): Table | undefined {
  // What is pasted from a terminal may have its colours.
  const plain = withoutEmptyRows(text.includes('\x1b[') ? stripVTControlCharacters(text) : text);
  checkMatches(plain, /[^\n]+/g, 'rows');
  const lines = plain.split('\n');
  const swiftHeader = findSwiftHeader(lines);
  if (swiftHeader >= 0) return splitSwiftListing(lines, swiftHeader);
  const header = findHeader(lines, vocabulary) ?? findHeaderOfNodes(lines, vocabulary);
  if (!header) return undefined;
  // The header will be refused, so the rows need not be split.
  if (vocabulary.countRequired(header.values) < vocabulary.required.length && !vocabulary.listsNodes(header.values)) {
    return { header, rows: [], rowsAbove: [], problems: [] };
  }
  checkMatches(plain, new RegExp(header.delimiter ? `[${header.delimiter}]` : '\\S+', 'g'), 'cells');
  if (header.delimiter === undefined) return splitAligned(lines, header.line, vocabulary);
  if (header.delimiter === '|' && isMarkdown(lines, header.line)) return splitMarkdown(lines, header.line);
  return splitDelimited(lines, header, header.delimiter);
}

/** A spreadsheet may save a million rows of empty cells below the last that is filled. */
function withoutEmptyRows(text: string): string {
  let end = text.length;
  while (end > 0 && '\n\t ,;'.includes(text[end - 1])) end--;
  const lineEnd = text.indexOf('\n', end);
  return lineEnd < 0 ? text : text.slice(0, lineEnd + 1);
}

/** Whether text that might be YAML has a table's header. Keys and indented prose do not count as one. */
export function hasHeader(lines: readonly string[], vocabulary: Vocabulary): boolean {
  if (findSwiftHeader(lines) >= 0) return true;
  const plain = lines.filter((line) => !/[{[]|: /.test(line));
  const header = findHeader(plain, vocabulary);
  return header !== undefined && (header.delimiter !== undefined || /^\w/.test(plain[header.line - 1]));
}

/**
 * A list of plain nodes needs only a column for the host. Such a header must be the first line that is no comment, unless
 * it has several titles and all are known.
 */
function findHeaderOfNodes(lines: readonly string[], vocabulary: Vocabulary): HeaderRow | undefined {
  const candidates = lines.slice(0, MOST_LINES_ABOVE_HEADER).flatMap((text, index): HeaderRow | [] => {
    if (!/[^\s,;]/.test(text) || COMMENT.test(text) || RULE.test(text) || text.length > LONGEST_HEADER) return [];
    const delimiter = DELIMITERS.find((mark) => text.includes(mark));
    const values = delimiter ? splitLine(text, delimiter) : alignedTitles(text, vocabulary).map((title) => title.text);
    return { line: index + 1, values, delimiter };
  });
  const full = candidates.find(({ values }) => values.filter(Boolean).length > 1 && vocabulary.listsNodes(values));
  const { values = [], delimiter } = candidates[0] ?? {};
  const namesHosts = values.some((title) => vocabulary.headingsOf(title).some(({ field }) => field === 'host'));
  return full ?? (namesHosts && (delimiter || vocabulary.listsNodes(values)) ? candidates[0] : undefined);
}

function findHeader(lines: readonly string[], vocabulary: Vocabulary): HeaderRow | undefined {
  const top = lines.slice(0, MOST_LINES_ABOVE_HEADER).map((text) => (text.length > LONGEST_HEADER ? '' : text));
  const count = ({ values }: TableRow): number => vocabulary.countRequired(values);
  const delimited = bestHeader(
    top.flatMap((text, index) =>
      DELIMITERS.filter((delimiter) => text.includes(delimiter)).map((delimiter) => ({
        line: index + 1,
        values: splitLine(text, delimiter),
        delimiter,
      })),
    ),
    count,
  );
  // A sentence also has spaces between its words, so a header without a delimiter must name more of the needed columns.
  const toBeat = Math.max(2, delimited ? count(delimited) : 0);
  if (toBeat === REQUIRED_FIELDS.length) return delimited;
  const aligned = bestHeader(
    top.map((text, index) => ({
      line: index + 1,
      values: /[,;|]/.test(text) ? [] : alignedTitles(text, vocabulary).map((title) => title.text),
    })),
    count,
  );
  return aligned && count(aligned) > toBeat ? aligned : delimited;
}
