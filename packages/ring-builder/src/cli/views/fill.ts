import type { DiskFill, FillReport } from '../../analysis/fill/fill-report.js';
import type { Rebuild } from '../../analysis/fill/rebuild.js';
import { addressOf } from '../../model/device.js';
import { describeFill } from '../../model/usage.js';
import type { EvenFillReport } from '../../operations/even-fill/even-fill.js';
import { amount, byteSize, capitalized, counted, percent } from '../../text/words.js';
import { table } from './text-layout.js';

// How full the disks are, in words: the same on a terminal, in Markdown and on a page.

export function fillLines(fill: FillReport | null | undefined): string[] {
  if (!fill) return [];
  const { mean, fullest, fullestAfter, fullestAtPeak, measuredAt, unknown } = fill;
  if (mean === null || !fullest || !fullestAfter || !fullestAtPeak) return ['Fill: unknown, as no disk has a figure.'];
  const known = unknown.length > 0 ? `, leaving out ${counted(unknown.length, 'disk')} with no figure` : '';
  const now = `Fill at ${measuredAt}: ${percent(mean)} on average, and ${percent(fullest.now)} on ${addressOf(fullest)}${known}.`;
  if (fill.disks.every((disk) => disk.after === disk.now && disk.peak === disk.now)) return [now, ...copyLines(fill)];
  const expected = (disk: DiskFill, when: 'after' | 'peak'): string =>
    `${describeFill(disk[when], disk[when] === disk.now ? 0 : disk.error)} on ${addressOf(disk)}`;
  return [
    now,
    `Fullest afterwards: ${expected(fullestAfter, 'after')}. At the peak: ${expected(fullestAtPeak, 'peak')}.`,
    ...copyLines(fill),
  ];
}

function copyLines({ bytesToCopy, bytesInFirstRound }: FillReport): string[] {
  if (!bytesToCopy) return [];
  const first =
    bytesInFirstRound && bytesInFirstRound < bytesToCopy
      ? `, ${byteSize(bytesInFirstRound)} of it in the first round`
      : '';
  return [`To copy: about ${byteSize(bytesToCopy)}${first}.`];
}

const VERDICTS: Record<Rebuild['fits'], string> = { yes: 'yes', tight: 'barely', no: 'no', unknown: 'unknown' };

export function rebuildText(rebuilds: readonly Rebuild[]): string[] {
  if (rebuilds.length === 0) return [];
  const rows = rebuilds.map(({ level, domainTitle, fits, fullest, obstacle }) => [
    `${capitalized(level)} ${domainTitle}`,
    VERDICTS[fits],
    obstacle ?? (fullest ? `${describeFill(fullest.after, fullest.error)} on ${addressOf(fullest)}` : '-'),
  ]);
  return [
    'Could the survivors hold a rebuild, after the failure at each level that fills them most?',
    ...table(['Failure', 'Fits', 'Fullest disk then'], rows),
  ];
}

export function evenFillLines(report: EvenFillReport): string[] {
  const { outcome, within, mean, fullest, disksAboveLine, bytesAboveLine, senders, receivers, replicasToMove } = report;
  const found = `The mean fill is ${percent(mean)}, so the line is at ${percent(mean * (1 + within))}. The fullest disk is at ${percent(fullest)}.`;
  if (outcome === 'even') return [found, 'No disk is above the line.'];
  const above = `${counted(disksAboveLine, 'disk is', 'disks are')} above the line, by ${byteSize(bytesAboveLine)} in all.`;
  const done = `The corrections move about ${counted(replicasToMove, 'replica')} from ${counted(senders, 'disk')} to ${amount(receivers)} of the emptiest.`;
  return [found, `${above} ${outcome === 'corrected' ? done : 'No correction was made.'}`];
}
