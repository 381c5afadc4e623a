import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import type { Layout } from '../../placement/rules/layout.js';
import { createLayout } from '../../placement/rules/layout.js';
import type { Overload } from '../../placement/rules/shares.js';
import { joined, say, setTo } from '../../text/wording.js';
import { counted, listed, percent } from '../../text/words.js';
import type { Outlook } from '../failures/outlook.js';
import { outlookOf } from '../failures/outlook.js';

const NOTABLE_GAIN = 0.005;

/** Says what a builder with spread `swift` would gain from spread `safest`. */
export function warnOfSaferSpread(layout: Layout): Warning[] {
  const { terms } = layout;
  if (terms.spread !== 'swift') return [];
  const gainsAt = (overload: Overload): string[] =>
    describeGains(
      outlookOf(overload === terms.overload ? layout : createLayout({ ...terms, overload })),
      outlookOf(createLayout({ ...terms, overload, spread: 'safest' })),
    );
  const atOwnOverload = gainsAt(terms.overload);
  const needsAuto = atOwnOverload.length === 0 && terms.overload !== 'auto';
  const gains = needsAuto ? gainsAt('auto') : atOwnOverload;
  if (gains.length === 0) return [];
  const subject = needsAuto ? 'With overload auto, spread safest' : 'Spread safest';
  const steps = joined([setTo('spread', 'safest'), needsAuto && setTo('overload', 'auto')], ' and ');
  return warningsFrom({
    SAFEST_IS_BETTER: say`${subject} would do better than swift: ${listed(gains)}. To switch, ${steps}; ${{ commands: '`plan`', file: '--dry-run' }} then shows the moves.`,
  });
}

function describeGains(swift: Outlook, safest: Outlook): string[] {
  const differing = swift.failures
    .map((failure, place) => ({ ...failure, instead: safest.failures[place].mostLost }))
    .filter(({ mostLost, instead }) => mostLost !== instead);
  const [widest] = differing;
  const [usable, usableInstead] = [swift, safest].map(({ usableFraction }) => usableFraction ?? 0);
  if (widest ? widest.instead > widest.mostLost : usableInstead < usable + NOTABLE_GAIN) return [];
  return [
    ...differing.map(
      ({ level, mostLost, instead }) =>
        `the worst ${level} failure would cost a partition ${counted(instead, 'replica')} instead of ${mostLost}`,
    ),
    `${percent(usableInstead)} of the raw capacity would be usable${percent(usable) === percent(usableInstead) ? ', as now' : ` instead of ${percent(usable)}`}`,
  ];
}
