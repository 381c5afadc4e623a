import { describeDeviceChanges } from '../../reports/difference/device-changes.js';
import { namingBuilder } from '../../store/paths.js';
import type { RingSync } from '../../sync/ring-report.js';
import type { SyncReport } from '../../sync/sync.js';
import { counted, listed } from '../../words.js';
import { planText } from './rebalance.js';
import { blocks } from './table.js';

export function describeEdits({ created, devices, settings }: RingSync): string {
  if (created) return `a new ring on ${counted(devices.added.length, 'device')}`;
  return [describeDeviceChanges(devices), settings.length > 0 && `${listed(settings, Infinity)} changed`]
    .filter(Boolean)
    .join(', ');
}

export function objectionLines({ objections, builder }: RingSync): string[] {
  return namingBuilder(objections, builder).map(({ flag, message }) => `Needs ${flag}: ${message}`);
}

/** One line for each ring. */
export function syncText({ rings }: SyncReport, isCheck: boolean): string[] {
  return rings.map((ring) => {
    const { name, version, changed, created, moves, remainingMoves, nextRoundAt, written } = ring;
    const edits = describeEdits(ring);
    if (isCheck) {
      const left = moves + remainingMoves > 0 && !created && `${counted(moves + remainingMoves, 'move')} to make`;
      return `${name}: ${ring.differs ? `differs: ${[edits, left].filter(Boolean).join(', ') || 'its ring files are not up to date'}` : 'as the file says'}.`;
    }
    const done = changed
      ? `wrote version ${version}, ${created ? `${edits}` : `${counted(moves, 'move')}${edits && ` (${edits})`}`}`
      : `${written.length > 0 ? edits || `wrote ${listed(written)} again` : 'nothing due'}, at version ${version}`;
    const rest =
      remainingMoves > 0
        ? ` ${counted(remainingMoves, 'move remains', 'moves remain')}, and the next round is due at ${nextRoundAt}.`
        : '';
    return `${name}: ${done}.${rest}`;
  });
}

export function syncPlanText({ rings }: SyncReport): string[] {
  const planOf = (ring: RingSync): string[] => {
    const { name, plan, diff, version } = ring;
    if (!plan) return [`${name}: nothing to do, at version ${version}.`];
    return [
      `${name}:`,
      ...[...objectionLines(ring), ...planText(plan, describeEdits(ring), diff?.estimate ?? null)].map(
        (line) => line && `  ${line}`,
      ),
    ];
  };
  return blocks(...rings.map(planOf), ['Nothing was written.']);
}
