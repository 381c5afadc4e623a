import { isMarked } from '../../model/states.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { BUILDER, inWords, joined, say, type Wording } from '../../text/wording.js';
import { listed, quoted } from '../../text/words.js';
import { passFieldChoice } from './advice.js';
import type { Choice } from './columns.js';
import type { Entry, InventoryProblem } from './entries.js';
import { usualLevelFor, withUsualLevels } from './level-names.js';
import { stateFrom } from './states.js';
import { isSameTitle, simplified, type Vocabulary } from './vocabulary.js';

const LIKE_A_REGION = /region|datacent|^dc$|^site|location|^city$|^country$/;

/** Notes what became of each column or key, so that none is ignored in silence. */
export class TitleLog {
  readonly seen = new Set<string>();
  readonly unused = new Set<string>();
  /** The unused titles whose cells say things such as "failed". */
  readonly #holdingStates = new Set<string>();
  readonly #rivalries = new Map<string, Wording>();
  readonly #vocabulary: Vocabulary;

  constructor(vocabulary: Vocabulary) {
    this.#vocabulary = vocabulary;
  }

  noteUnused(title: string, cells: readonly string[]): void {
    this.unused.add(title);
    if ([...new Set(cells)].some((text) => isMarked(stateFrom(text)))) this.#holdingStates.add(title);
  }

  /** The unused titles that may have been meant as a field or a level. Any other is taken for a note of the operator's. */
  suspects(): string[] {
    return [...this.unused].filter(
      (title) =>
        this.#holdingStates.has(title) ||
        this.#vocabulary.resemblesField(title) ||
        LIKE_A_REGION.test(simplified(title)) ||
        usualLevelFor(title) !== undefined,
    );
  }

  noteRivals({ winner, loser }: Choice['rivals'][number], disagreeingLine?: number): void {
    const disagreement = disagreeingLine ? `, and they disagree on line ${disagreeingLine}` : '';
    const rivalry = say`${quoted(winner.title)} and ${quoted(loser.title)} could each be the ${winner.field}${disagreement}. ${quoted(winner.title)} is used. To use ${quoted(loser.title)}, ${passFieldChoice(winner.field, loser.title)}.`;
    this.#rivalries.set(inWords(rivalry), rivalry);
  }

  /** A problem for each title that the operator chose, but the inventory does not have. */
  findMissingChoices(noun: 'column' | 'key', line: number): InventoryProblem[] {
    const titles = [...this.seen];
    return [...this.#vocabulary.chosen]
      .filter(([, chosen]) => chosen !== '' && !titles.some((title) => isSameTitle(chosen, title)))
      .map(([field, chosen]) => ({
        line,
        message: `there is no ${noun} ${quoted(chosen)} to give the ${field}. There are ${listed(titles.map(quoted), 20)}.`,
      }));
  }

  warnings(noun: 'column' | 'key', entries: readonly Entry[]): Warning[] {
    const unused = [...this.unused];
    const isAbsent = (field: string): boolean => entries.some(({ cells }) => !cells.has(field));
    const like = (pattern: RegExp): string | undefined => unused.find((title) => pattern.test(simplified(title)));
    const [region, port] = [like(LIKE_A_REGION) ?? noun.toUpperCase(), like(/^port|port$/)];
    const sentences: (Wording | false)[] = [
      `These ${noun}s are not used: ${listed(unused.map(quoted), Infinity)}.`,
      isAbsent('region') &&
        say`Without a region, a new device goes to the region of its host or zone, or else to region 1. If one of these is the region, ${passFieldChoice('region', region)}.`,
      port !== undefined && isAbsent('port') && say`If ${quoted(port)} is the port, ${passFieldChoice('port', port)}.`,
      this.#suggestLevels(unused),
    ];
    return warningsFrom({
      COLUMN_AMBIGUOUS: this.#rivalries.size > 0 && joined([...this.#rivalries.values()]),
      COLUMNS_IGNORED: unused.length > 0 && joined(sentences),
    });
  }

  #suggestLevels(unused: string[]): Wording | false {
    const { order, addedLevels } = this.#vocabulary;
    const levels = [...new Set(unused.flatMap((title) => usualLevelFor(title) ?? []))].filter(
      (level) => !addedLevels.includes(level),
    );
    const wanted = withUsualLevels(order, levels).join();
    const way: Wording = {
      commands: say`run \`ring-builder set-levels ${BUILDER} ${wanted}\``,
      file: `write \`levels: ${wanted}\``,
    };
    return levels.length > 0 && say`To keep replicas apart by ${listed(levels)}, ${way}.`;
  }
}
