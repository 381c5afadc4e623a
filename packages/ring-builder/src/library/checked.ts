import { checkNotJson } from '../builder/not-json.js';
import type { Warning } from '../errors.js';
import { hideWordings } from '../wording.js';
import { warnOfNearMisses } from './near-misses.js';

type AnyFunction = (...args: never[]) => unknown;
type OptionOf<Work extends AnyFunction, Place extends number> = keyof NonNullable<Parameters<Work>[Place]> & string;
/** Makes the compiler name an option that a list lacks. */
type Complete<All, Listed> = [All] extends [Listed] ? unknown : { lacks: Exclude<All, Listed> };

/** The same function, with its arguments checked. The one at `place` holds its options, which are all in `names`. */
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

/** A result that has warnings, or whose report has, gets these too. */
function withWarnings(result: unknown, warnings: Warning[]): unknown {
  if (result instanceof Promise) return result.then((value) => withWarnings(value, warnings));
  const { report = result } = Object(result);
  if (warnings.length > 0 && Array.isArray(report?.warnings)) report.warnings = [...warnings, ...report.warnings];
  hideWordings(report);
  return result;
}
