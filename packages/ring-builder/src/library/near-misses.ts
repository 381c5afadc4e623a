import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { nearestWord, quoted } from '../words.js';

/** Warns of options that are nearly known ones. Any other passes, as programs may give one object to several functions. */
export function warnOfNearMisses(functionName: string, options: unknown, known: readonly string[]): Warning[] {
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
