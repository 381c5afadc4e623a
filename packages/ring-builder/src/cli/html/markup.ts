import { printable } from '../../text/safe-text.js';

/** HTML that is known to be safe. Only `html` and `trusted` make it. */
export interface Markup {
  readonly source: string;
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

/** A template in which every value is text, unless it is markup already. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Markup {
  return { source: strings.reduce((source, string, index) => source + render(values[index - 1]) + string) };
}

/** Marks text as safe HTML. Only for our own styles and scripts, and data that is already escaped. */
export function trusted(source: string): Markup {
  return { source };
}

function render(content: Content): string {
  if (typeof content === 'number') return String(Number(content.toFixed(2)));
  if (!content) return '';
  if (typeof content === 'string') {
    return printable(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  }
  return 'source' in content ? content.source : content.map(render).join('');
}

/** A message, with the commands that it has in backticks set as code. */
export function prose(text: string): Content {
  return text.split(/`([^`]+)`/).map((part, place) => (place % 2 === 1 ? html`<code>${part}</code>` : part));
}
