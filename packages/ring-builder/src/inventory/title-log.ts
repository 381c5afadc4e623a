import { type Warning, warningsFrom } from '../errors.js';
import { listed, quoted } from '../words.js';
import { type Choice, fieldFlag } from './columns.js';
import type { Entry, InventoryProblem } from './entries.js';
import { usualLevelFor, withUsualLevels } from './level-names.js';
import { isSameTitle, simplified, type Vocabulary } from './vocabulary.js';

const LIKE_A_REGION = /region|datacent|^dc$|^site|location|^city$|^country$/;

/** Notes what became of each column or key, so that none is passed over in silence. */
export class TitleLog {
  readonly seen = new Set<string>();
  readonly unused = new Set<string>();
  readonly #rivalries = new Set<string>();
  readonly #vocabulary: Vocabulary;

  constructor(vocabulary: Vocabulary) {
    this.#vocabulary = vocabulary;
  }

  noteRivals({ winner, loser }: Choice['rivals'][number], disagreeingLine?: number): void {
    const disagreement = disagreeingLine ? `, and they disagree on line ${disagreeingLine}` : '';
    this.#rivalries.add(
      `${quoted(winner.title)} and ${quoted(loser.title)} could each be the ${winner.field}${disagreement}. ${quoted(winner.title)} is used. To use ${quoted(loser.title)}, pass ${fieldFlag(winner.field, loser.title)}.`,
    );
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
    const sentences = [
      `These ${noun}s are not used: ${listed(unused.map(quoted), Infinity)}.`,
      isAbsent('region') &&
        `Without a region, a new device goes to the region of its host or zone, or else to region 1. If one of these is the region, pass ${fieldFlag('region', region)}.`,
      port && isAbsent('port') && `If ${quoted(port)} is the port, pass ${fieldFlag('port', port)}.`,
      this.#suggestLevels(unused),
    ];
    return warningsFrom({
      COLUMN_AMBIGUOUS: [...this.#rivalries].join(' '),
      COLUMNS_IGNORED: unused.length > 0 && sentences.filter(Boolean).join(' '),
    });
  }

  #suggestLevels(unused: string[]): string | false {
    const { order, addedLevels } = this.#vocabulary;
    const levels = [...new Set(unused.flatMap((title) => usualLevelFor(title) ?? []))].filter(
      (level) => !addedLevels.includes(level),
    );
    return (
      levels.length > 0 &&
      `To keep replicas apart by ${listed(levels)}, run \`ring-builder set-levels BUILDER ${withUsualLevels(order, levels).join()}\`.`
    );
  }
}
