import type { Device } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { absentIdsOf } from '../../builder/health.js';
import { largest } from '../../collections.js';
import type { Code } from '../../model/erasure-code.js';
import { codeOf, isCoded } from '../../model/erasure-code.js';
import { labelAt } from '../../model/levels.js';
import { printable } from '../../text/safe-text.js';
import type { Domains } from '../domain-index.js';
import { numberDomains } from '../domain-index.js';
import type { DomainNames } from './failure-domains.js';
import { failureDomainsAt, nameFailureDomain } from './failure-domains.js';
import type { Outage } from './outages.js';
import { outagesOf } from './outages.js';
import type { Presence } from './presence.js';
import { presenceNow, presenceOnArrival, servesSwift } from './presence.js';
import { byId, failingTogether } from './row-losses.js';
import type { WriteOutage } from './writes.js';
import { NO_WRITE_OUTAGE, writeOutageOf, writeQuorum } from './writes.js';

/** What one failure costs once every move has arrived, and what it costs if none has. */
export interface FailureCost extends Outage {
  /** Partitions for which too few of the primaries and first handoffs are left to take a write. */
  unwritable: number;
  now: Pick<Outage, 'mostLost' | 'unreadable'>;
}

export interface LevelRisk extends FailureCost {
  level: string;
  domainCount: number;
  /**
   * The domain whose failure does most harm, by `unreadable`, then `loseAll`, `loseMost` and `loseOne`. Those counts
   * are its own, but `mostLost`, `unwritable` and `now` are the most for any domain of the level.
   */
  worstDomain: string;
  worstDomainTitle: string;
}

/** A failure's cost, with the details that a warning about writes needs. */
export interface Costed<Cost> {
  cost: Cost;
  writes: WriteOutage;
}

/** Works out the cost of failures in one ring, on top of its dead and down devices. */
export class FailureCosts {
  readonly #ring: PublishedRing;
  readonly #code: Code;
  readonly #onArrival: Presence;
  readonly #now: Presence | undefined;

  constructor(ring: PublishedRing) {
    const absentIds = absentIdsOf(ring);
    this.#ring = ring;
    this.#code = codeOf(ring.provenance);
    this.#onArrival = presenceOnArrival(ring, absentIds);
    this.#now = ring.inFlight && presenceNow(ring, absentIds, { asksSources: !servesSwift(ring) });
  }

  ofLevel(level: string): Costed<LevelRisk> {
    const { devices, provenance } = this.#ring;
    return this.#worstOf(
      level,
      (among) => failureDomainsAt(among, level, provenance.levels),
      (device) => nameFailureDomain(devices, device, level, provenance.levels),
    );
  }

  /** The devices with one label fail together, whatever is above them: feed A of every rack at once. */
  ofLabels(level: string): Costed<LevelRisk> {
    const { levels } = this.#ring.provenance;
    const parent = levels[levels.indexOf(level) - 1];
    const nameOf = (device: Device): DomainNames => {
      const label = printable(labelAt(device, level));
      return { name: `${level}=${label}`, title: `${label} of every ${parent}` };
    };
    return this.#worstOf(level, (among) => numberDomains(among, level, [level]), nameOf);
  }

  ofDevices(ids: readonly number[]): Costed<FailureCost> {
    const domainById = failingTogether(ids);
    const outageIn = (presence: Presence): Outage => outagesOf(presence, this.#code, domainById, 2).outages[1];
    const outage = outageIn(this.#onArrival);
    const { mostLost, unreadable } = this.#now ? outageIn(this.#now) : outage;
    const writes = writeOutageOf(this.#ring, domainById);
    return { cost: { ...outage, unwritable: writes.unwritable, now: { mostLost, unreadable } }, writes };
  }

  #worstOf(
    level: string,
    domainsAmong: (devices: readonly Device[]) => Domains,
    nameOf: (device: Device) => DomainNames,
  ): Costed<LevelRisk> {
    const code = this.#code;
    const { devices, table } = this.#ring;
    const { firsts, domainOf } = domainsAmong(devices);
    const { outages, fewestLeft } = outagesOf(this.#onArrival, code, byId(devices, domainOf), firsts.length);
    const worst = worstAmong(outages, code);
    const { name, title } = nameOf(firsts[outages.indexOf(worst)]);
    const outagesNow = (presence: Presence): Outage[] => {
      const domains = domainsAmong(presence.devices);
      return outagesOf(presence, code, byId(presence.devices, domains.domainOf), domains.firsts.length).outages;
    };
    const needsHandoffs = fewestLeft < writeQuorum(code, table.width);
    const countedFromOne = domainOf.map((domain) => domain + 1);
    const writes = needsHandoffs ? writeOutageOf(this.#ring, byId(devices, countedFromOne)) : NO_WRITE_OUTAGE;
    const cost = {
      level,
      domainCount: firsts.length,
      worstDomain: name,
      worstDomainTitle: title,
      ...worst,
      ...mostAmong(outages),
      unwritable: writes.unwritable,
      now: mostAmong(this.#now ? outagesNow(this.#now) : outages),
    };
    return { cost, writes };
  }
}

function worstAmong(outages: readonly Outage[], code: Code): Outage {
  const harm = [
    'unreadable',
    ...(isCoded(code) ? (['mostLost'] as const) : []),
    'loseAll',
    'loseMost',
    'loseOne',
  ] as const;
  return outages.reduce((most, next) =>
    harm.reduce((order, field) => order || next[field] - most[field], 0) > 0 ? next : most,
  );
}

function mostAmong(outages: readonly Outage[]): FailureCost['now'] {
  return {
    mostLost: largest(outages, ({ mostLost }) => mostLost),
    unreadable: largest(outages, ({ unreadable }) => unreadable),
  };
}
