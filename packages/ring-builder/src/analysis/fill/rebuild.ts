import { countReplicas } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { requireRing } from '../../builder/builder.js';
import { type ClockOptions, secondsOf } from '../../builder/clock.js';
import { tryLayout, wantedTerms } from '../../builder/to-terms.js';
import { domainName, domainTitle } from '../../model/domain-names.js';
import { withDeviceLevel } from '../../model/levels.js';
import type { Usage } from '../../model/usage.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import type { Progress } from '../../placement/in-batches.js';
import type { Domain } from '../../placement/rules/domain-tree.js';
import { domainsAt } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import type { Terms } from '../../placement/rules/terms.js';
import { percent } from '../../text/words.js';
import { fencesOf } from './fences.js';
import type { DiskFill } from './fill-report.js';
import { fillOf, fullestOf, maxFillOf } from './fill-report.js';
import type { FillOptions, Measurement } from './measurement.js';
import { measureDisks } from './measurement.js';
import { project } from './projection.js';
import { transfersToShares } from './transfers.js';

/** Whether the survivors could hold a rebuild, after the failure at one level that fills them most. */
export interface Rebuild {
  level: string;
  domain: string;
  domainTitle: string;
  /** Null if no table would be valid without the domain, or if no survivor has a figure. */
  fullest: DiskFill | null;
  /** `tight`: past the max fill, or perhaps full. `unknown`: some receivers have no figure, and the others have room. */
  fits: 'yes' | 'tight' | 'no' | 'unknown';
  /** Why no table would be valid. */
  obstacle: string | null;
}

/** At each level, only this many domains are tried: those that `harmGuesser` expects to be the worst. */
const MOST_TRIED = 12;

/** The worst rebuild at each level that has more than one domain. Dead devices count as gone already. */
export function assessRebuilds(
  builder: Builder,
  options: FillOptions & ClockOptions & { usage: Usage; onProgress?: Progress },
): Rebuild[] {
  const held = countReplicas(requireRing(builder).table);
  const { layout } = tryLayout(wantedTerms(builder));
  if (!layout) return [];
  const measurement = measureDisks(
    [{ builder, measuredRing: options.measuredRing }],
    options.usage,
    secondsOf(options.now),
  );
  const maxFill = maxFillOf(options);
  const harmOf = harmGuesser(measurement, layout);
  return withDeviceLevel(layout.terms.levels).flatMap((level, depth, levels) => {
    const domains = domainsAt(layout.cluster, level).filter(({ weight }) => weight > 0);
    if (domains.length < 2) return [];
    const tried = domains
      .map((domain) => ({ domain, harm: harmOf(domain) }))
      .sort((left, right) => right.harm - left.harm)
      .slice(0, MOST_TRIED)
      .map(({ domain }, place, { length }) => {
        options.onProgress?.('Trying rebuilds', (depth + place / length) / levels.length);
        return rebuildWithout(domain, measurement, layout.terms, held, maxFill);
      });
    const severityOf = ({ obstacle, fullest }: Rebuild): number => (obstacle ? Infinity : (fullest?.after ?? 0));
    const worst = tried.reduce((most, next) => (severityOf(next) > severityOf(most) ? next : most));
    const isUnsure = worst.fits === 'yes' && tried.some(({ fits }) => fits === 'unknown');
    return isUnsure ? { ...worst, fits: 'unknown' as const } : worst;
  });
}

function rebuildWithout(lost: Domain, given: Measurement, terms: Terms, held: Int32Array, maxFill: number): Rebuild {
  const { level } = lost;
  const [first] = lost.devices;
  const named = {
    level,
    domain: domainName(first, level, terms.levels),
    domainTitle: domainTitle(first, level, terms.levels),
  };
  const lostIds = new Set(lost.devices.map(({ id }) => id));
  const devices = terms.devices.map((device) => (lostIds.has(device.id) ? { ...device, weight: 0 } : device));
  const { layout, obstacles } = tryLayout({ ...terms, devices });
  if (!layout) return { ...named, fullest: null, fits: 'no', obstacle: obstacles[0].message };

  const rest = transfersToShares(layout, held);
  const { disks, unknown } = fillOf(project(given, [{ rounds: [], rest }]), 0, maxFill);
  const survivors = disks.filter(({ id }) => !lostIds.has(id));
  const fullest = fullestOf(survivors, 'after');
  const isTight = survivors.some(({ after, error }) => after > maxFill || after + error > 1);
  const isUnknown = !fullest || unknown.some(({ id }) => rest.gained[id] > 0);
  const fits = fullest && fullest.after > 1 ? 'no' : isTight ? 'tight' : isUnknown ? 'unknown' : 'yes';
  return { ...named, fullest, fits, obstacle: null };
}

/** How full the fullest disk would be if the rest of the domain's fence took its replicas evenly. */
function harmGuesser({ rings: [{ diskOf }], settledBytes }: Measurement, layout: Layout): (domain: Domain) => number {
  const fences = fencesOf(layout);
  const fullest = new Map<Domain | undefined, number>();
  for (const [id, disk] of diskOf) {
    const fill = disk.figure ? settledBytes(disk) / disk.figure.size : 0;
    for (const domain of [fences.get(id), layout.cluster])
      fullest.set(domain, Math.max(fullest.get(domain) ?? 0, fill));
  }
  const { share } = layout.shares;
  return (domain) => {
    const around = fences.get(domain.devices[0].id);
    const fence = around && around.weight > domain.weight ? around : layout.cluster;
    return ((fullest.get(fence) ?? 0) * share(fence)) / (share(fence) - share(domain));
  };
}

export function warnOfRebuilds(rebuilds: readonly Rebuild[]): Warning[] {
  const losses = rebuilds.flatMap(({ level, domainTitle, fullest, fits }) =>
    fits === 'no' && fullest ? `${level} ${domainTitle} (${percent(fullest.after, 0)})` : [],
  );
  return warningsFrom({
    REBUILD_DOES_NOT_FIT:
      losses.length > 0 && `The other disks have no room to rebuild after the loss of ${losses.join(', or of ')}.`,
  });
}
