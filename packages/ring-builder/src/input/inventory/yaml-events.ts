import { type Event, parseEvents, YAMLException } from 'js-yaml';

const DEEPEST_NESTING = 64;

/** A closing bracket that begins a line, or else a whole block of text under `|` or `>`, which must stay as it is. */
const CLOSER_OR_BLOCK = /^( *)(?:([\]}])|\S.* [|>][\d+-]*(?: +#.*)?$(?:\n(?:\1 .*|$))*)/gm;

/** The events point into `source`, which has the same lines as `text`. Throws a `YAMLException`. */
export function readEvents(text: string): { source: string; events: Event[] } {
  const parse = (source: string) => ({ source, events: parseEvents(masked(source), { maxDepth: DEEPEST_NESTING }) });
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof YAMLException && error.reason === 'deficient indentation')) throw error;
    // People put a closing bracket under its key, which is one space short of what YAML asks for.
    return parse(text.replace(CLOSER_OR_BLOCK, (match, _indent, closer) => (closer ? ` ${match}` : match)));
  }
}

/**
 * What the parser sees: `//` as `#`, and no control codes. It alone decides what is a comment and what is quoted. The
 * length stays the same and values are cut from the original, so a mask inside a value does no harm.
 */
function masked(text: string): string {
  // The parser takes any tab inside braces for indentation.
  const spaced = text.includes('\t') ? text.replace(/\S.*/g, (rest) => rest.replaceAll('\t', ' ')) : text;
  // A web page has no-break spaces where YAML needs plain ones.
  const unbroken = spaced.includes('\xa0')
    ? spaced.replace(/^[ \xa0-]+|:\xa0/gm, (start) => start.replaceAll('\xa0', ' '))
    : spaced;
  const plain = unbroken.replace(/[^\t\n\r -~\xa0-\ufffd]/g, '_').replace(/^([ \t]*)\/\//gm, '$1# ');
  // In YAML, // after a value is part of that value.
  const isJson = /^[[{][\s[{]*"/.test(
    plain
      .slice(0, 100_000)
      .replace(/^[ \t]*#.*|\s\/\/.*/gm, '')
      .trimStart(),
  );
  return isJson ? plain.replace(/\/\/(?<=(?:[,[\]{}"\d]|true|false|null)[ \t]*\/\/)/g, ' #') : plain;
}
