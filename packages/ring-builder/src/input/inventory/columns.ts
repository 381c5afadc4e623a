import { groupBy } from '../../collections.js';
import { say, type Wording } from '../../text/wording.js';
import { listed, quoted } from '../../text/words.js';
import { fieldChoice } from './advice.js';
import { type Heading, isOptional, isSelectField, RANK, type Vocabulary } from './vocabulary.js';

export interface Column extends Heading {
  index: number;
  title: string;
}

/** Which of a table's columns, or of a map's keys, gives each field. */
export interface Choice {
  columns: Column[];
  /** The positions of the columns that give no field. */
  unused: number[];
  /** Pairs of columns that could give one field, where the rank of their titles decided, and not the operator. */
  rivals: { winner: Column; loser: Column }[];
  /** Errors for columns that could give one field, and whose titles rank alike. */
  ties: { index: number; message: Wording }[];
}

export function chooseColumns(
  titles: readonly string[],
  headingsOf: (title: string) => Heading[],
  { takesChoices }: Vocabulary,
): Choice {
  const candidates = titles.flatMap((title, index) =>
    headingsOf(title).map((heading) => ({ ...heading, index, title })),
  );
  const choice: Choice = { columns: [], unused: [], rivals: [], ties: [] };
  for (const [field, group] of groupBy(candidates, ({ field }) => field)) {
    const [winner, ...losers] = group.sort((left, right) => right.rank - left.rank);
    const equals = losers.filter(({ rank }) => rank === winner.rank);
    choice.columns.push(winner);
    if (equals.length > 0 && !isOptional(field)) {
      choice.ties.push({ index: equals[0].index, message: describeTie(winner, equals, takesChoices) });
    } else if (winner.rank !== RANK.chosen) for (const loser of losers) choice.rivals.push({ winner, loser });
  }
  const used = new Set(choice.columns.map(({ index }) => index));
  choice.unused = [...titles.keys()].filter((index) => !used.has(index));
  choice.rivals = choice.rivals.filter(({ loser }) => !used.has(loser.index));
  return choice;
}

function describeTie({ field, title, rank }: Column, equals: Column[], takesChoices: boolean): Wording {
  const titles = listed([title, ...equals.map((column) => column.title)].map(quoted));
  if (isSelectField(field)) return `${titles} have the same name. Rename one of them.`;
  const canChoose = takesChoices && rank !== RANK.chosen && equals[0].title.toLowerCase() !== title.toLowerCase();
  return say`${titles} could each be the ${field}. ${canChoose ? say`Choose one, as in ${fieldChoice(field, title)}` : 'Rename one of them'}.`;
}
