// Users' text stays text: it never becomes a control code on a terminal, or a formula in a spreadsheet.

/** Control codes, line breaks and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** The unprintable characters that `JSON.stringify` does not escape. */
const UNPRINTABLE_IN_JSON = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

export function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Spells out whatever a terminal would act on. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escapeCharacter);
}

/** JSON that is also safe to print on a terminal. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(UNPRINTABLE_IN_JSON, escapeCharacter);
}

/** One line of CSV or TSV, in which text stays text for a spreadsheet and a terminal. */
export function tableLine(values: readonly (string | number)[], delimiter = ','): string {
  const cellOf = (value: string | number): string => {
    if (typeof value === 'number') return String(value);
    const text = printable(value).replace(/^(?='*\s*[=+\-@])/, "'");
    return /[",;]|^#|^\/\//.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return `${values.map(cellOf).join(delimiter)}\n`;
}

/** Takes off the apostrophe that keeps a spreadsheet from running a cell. */
export function unguardFormula(text: string): string {
  return text.replace(/^'(?='*\s*[=+\-@])/, '');
}
