import { checkNotJson } from '../builder/not-json.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import { hideWordings } from '../text/wording.js';
import { nearestWord, quoted } from '../text/words.js';

type AnyFunction = (...args: never[]) => unknown;
type OptionOf<Work extends AnyFunction, Place extends number> = keyof NonNullable<Parameters<Work>[Place]> & string;
/** Makes the compiler name an option that a list lacks. */
type Complete<All, Listed> = [All] extends [Listed] ? unknown : { lacks: Exclude<All, Listed> };

/**
 * Wraps a function so that its arguments are checked. The argument at `place` holds its options, which `names` lists.
 */
export function checked<Work extends AnyFunction, Place extends number, Name extends OptionOf<Work, Place>>(
  work: Work,
  place?: Place,
  names?: readonly Name[] & Complete<OptionOf<Work, Place>, Name>,
): Work {
  const call = (...args: never[]): unknown => {
    for (const argument of args) checkNotJson(argument);
    const warnings = place !== undefined && names ? warnOfNearMisses(work.name, args[place], names) : [];
    for (const { code, message } of warnings) process.emitWarning(message, { code });
    return withWarnings(work(...args), warnings);
  };
  return Object.defineProperty(call, 'name', { value: work.name }) as Work;
}

/** Adds the warnings to those of the result, or of its report, if it has a list of them. */
function withWarnings(result: unknown, warnings: Warning[]): unknown {
  if (result instanceof Promise) return result.then((value) => withWarnings(value, warnings));
  const { report = result } = Object(result);
  if (warnings.length > 0 && Array.isArray(report?.warnings)) report.warnings = [...warnings, ...report.warnings];
  hideWordings(report);
  return result;
}

/**
 * Warns of options that look misspelt. Other unknown ones pass, as programs may give one object to several functions.
 */
function warnOfNearMisses(functionName: string, options: unknown, known: readonly string[]): Warning[] {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '');
  const byPlain = new Map(known.map((name) => [plain(name), name]));
  return Object.keys(options ?? {}).flatMap((name) => {
    const meant = known.includes(name) ? undefined : byPlain.get(nearestWord(plain(name), byPlain.keys()) ?? '');
    return warningsFrom({
      UNKNOWN_OPTION:
        meant && `${functionName} has no option ${quoted(name)}, and ignores it. Did you mean "${meant}"?`,
    });
  });
}
