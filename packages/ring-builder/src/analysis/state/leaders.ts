import type { Device } from 'ring-reader/internal';
import type { Settings } from '../../builder/settings.js';
import { describeLeaders, isPreferredBy, preferredColumns } from '../../model/leaders.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { evenFirsts } from '../../placement/rules/first-replicas.js';
import type { Layout } from '../../placement/rules/layout.js';
import { printable } from '../../text/safe-text.js';
import { say, setTo } from '../../text/wording.js';
import { amount, counted } from '../../text/words.js';

const NOTABLY_UNEVEN = 0.1;

/** Advises the setting where some device is over a tenth, and more than rounding, from its even part of the leaders. */
export function warnOfUnevenLeaders(
  settings: Settings,
  layout: Layout,
  firsts: Int32Array,
  held: Int32Array,
): Warning[] {
  if (settings.leaders !== null || settings.erasureCode !== null) return [];
  const even = evenFirsts(layout, held);
  const gapOf = (device: number): number => Math.abs(firsts[device] - even[device]);
  const [worst] = [...even.keys()]
    .filter((device) => even[device] > 0 && gapOf(device) > Math.max(1, NOTABLY_UNEVEN * even[device]))
    .sort((left, right) => gapOf(right) - gapOf(left));
  return warningsFrom({
    LEADERS_UNEVEN:
      worst !== undefined &&
      say`Leaders are uneven: d${layout.idOf[worst]} has replica 0 of ${counted(firsts[worst], 'partition')}, where its even part is ${amount(even[worst], 1)}. If your store asks that replica first, ${setTo('leaders', 'even')}. Whole copies then trade indexes, and nothing is copied.`,
  });
}

export function warnOfIdlePreference({
  leaders,
  levels,
  devices,
}: Settings & { devices: readonly Device[] }): Warning[] {
  if (leaders === null || leaders === 'even' || devices.length === 0 || devices.some(isPreferredBy(leaders))) return [];
  const [label] = preferredColumns(leaders, levels);
  const hint = label && {
    commands: ` Give devices that label with \`set-info --label ${printable(label)}=...\`.`,
    file: '',
  };
  return warningsFrom({
    LEADERS_MATCH_NOTHING: say`The leaders ${describeLeaders(leaders)}, but no device matches, so they are even over all devices. Check the spelling.${hint ?? ''}`,
  });
}
