import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { withSerialOf } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { idsWhere, isDead, withDownSince } from '../builder/health.js';
import type { Match } from '../builder/match-inventory.js';
import { pendingOf } from '../builder/pending.js';
import type { DeviceInfo } from '../cluster/device.js';
import { addressKey, diskKey, infoOf } from '../cluster/device.js';
import { codeOf } from '../cluster/erasure-code.js';
import { BuilderError, orRefusal } from '../errors.js';
import { withDevices } from '../operations/device-list.js';
import { discardEdits } from '../operations/edit.js';
import { makeRound } from '../operations/rebalance.js';
import { countUnreadable } from '../reports/failures/data-loss.js';
import { changesBetween } from '../review/changes.js';
import { withConsents } from '../review/consent.js';
import type { Finding } from '../review/finding.js';
import { reviewChange } from '../review/review.js';
import { findSerialBatch, newSerialsIn } from '../review/serial-batches.js';
import { REPAIRS_ONLY } from '../review/undone-rollback.js';
import type { Verdict } from './objections.js';
import type { Proposal } from './proposal.js';
import { isRestingRing } from './proposal.js';
import type { Step, StepOptions } from './step.js';

// While the rest of the file waits, a ring still replaces its dead disks. It starts from what the nodes have, and takes
// from the file only which disks are dead, swapped or down.

/** How much of a swap goes out. Each is tried where the one before it would need consent. */
const WAYS = ['with its own weight', 'with the old weight', 'not at all'] as const;
type Way = (typeof WAYS)[number];

/** The disks in the ring that the file or the builder gives up. */
export function deadDisksOf({ stored: { before }, match, sameDisks }: Proposal): BuilderDevice[] {
  const swapped = sameDisks ? [] : newSerialsIn(match);
  const ids = new Set([...failedIn(match), ...swapped.map(({ known }) => known)].map(({ id }) => id));
  const published = indexById(before?.ring?.devices ?? []);
  return before?.devices.filter((device) => published[device.id] && (isDead(device) || ids.has(device.id))) ?? [];
}

function failedIn({ listings }: Match): BuilderDevice[] {
  return listings.flatMap(({ known, row }) => (known && row.state === 'failed' ? known : []));
}

/** Where one ring's new serials may be mere spellings, so may those of all. */
export function areSerialsInDoubt(rings: readonly Proposal[]): boolean {
  return rings.some(({ stored: { before }, match }) => before && findSerialBatch(before, match).length > 0);
}

export interface RepairOptions extends StepOptions {
  trustsSerials: boolean;
  /** Judges a repair of this ring, beside the others. */
  judge(findings: readonly Finding[]): Verdict;
}

/** Undefined if there is nothing to repair, or no repair that needs no consent and can be placed. */
export function repairStep(proposal: Proposal, options: RepairOptions): Step | undefined {
  const { before, fault } = proposal.stored;
  if (!before?.ring || fault || isRestingRing(before) || deadDisksOf(proposal).length === 0) return undefined;
  const { now, onProgress } = options;
  const { tolerance } = before.ring.provenance;
  const base = asPublished(before);
  for (const way of options.trustsSerials && !proposal.sameDisks ? WAYS : WAYS.slice(-1)) {
    const step = orRefusal((): Step | undefined => {
      const repaired = withRepairs(base, before, proposal.match, way, secondsOf(now));
      const verdict = repaired && options.judge(reviewChange(base, repaired, { now, isPublishing: true }));
      if (!repaired || !verdict || verdict.objections.length > 0) return undefined;
      const { builder, report } = makeRound(withConsents(repaired, verdict.consents), {
        ...proposal.disks?.emptying,
        now,
        onProgress,
        tolerance,
        maxMoves: 0,
        allowDataLoss: true,
      });
      if (hidesLoss(proposal, builder)) return undefined;
      const warnings = report.warnings.filter(({ code }) => code !== 'BUDGET_DROPPED');
      return {
        after: withPendingAddresses(loggedAsRepair(builder), before),
        round: report,
        warnings: [...verdict.warnings, ...warnings],
      };
    });
    if (step && !(step instanceof BuilderError)) return step;
  }
  return undefined;
}

/** A repair of only some dead disks takes the others for sources, and afterwards their loss may look harmless. */
function hidesLoss(proposal: Proposal, repaired: Builder): boolean {
  const dead = deadDisksOf(proposal).map(({ id }) => id);
  const left = dead.filter((id) => repaired.devices.some((device) => device.id === id));
  const losesData = (builder: Builder | null, ids: number[]): boolean =>
    builder !== null && countUnreadable(requireRing(builder).table, codeOf(builder), ids) > 0;
  return left.length > 0 && losesData(proposal.stored.before, dead) && !losesData(repaired, left);
}

/** Without serials, `set-info` is how a builder learns that a host has moved, and a repair must not make it forget. */
function withPendingAddresses(repaired: Builder, before: Builder): Builder {
  const [published, pending] = [indexById(before.ring?.devices ?? []), indexById(before.devices)];
  const devices = repaired.devices.map((device) => {
    if (!published[device.id] || diskKey(pending[device.id]) === diskKey(device)) return device;
    const { host, device: name, replicationHost } = pending[device.id];
    return { ...device, host, device: name, replicationHost };
  });
  return new Set(devices.map(addressKey)).size === devices.length ? { ...repaired, devices } : repaired;
}

/** An overload or a replica count that changes no table is never published, and is no pending edit. */
function asPublished(builder: Builder): Builder {
  const { overload, replicas } = builder;
  return { ...discardEdits(builder), overload, ...(pendingOf(builder).replicas === undefined && { replicas }) };
}

function withRepairs(base: Builder, before: Builder, match: Match, way: Way, now: number): Builder | undefined {
  const published = indexById(base.devices);
  const swaps = way === 'not at all' ? [] : newSerialsIn(match).filter(({ known }) => published[known.id]);
  const byFile = new Set([...failedIn(match), ...swaps.map(({ known }) => known)].map(({ id }) => id));
  const byHand = new Set(idsWhere(before, isDead));
  const rows = new Map(match.listings.map(({ known, row }) => [known?.id, row]));
  const dead = base.devices.filter(({ id }) => byFile.has(id) || byHand.has(id));
  // A disk that was removed by hand, and that the file has in service, is no reason to publish.
  if (dead.every(({ id }) => !byFile.has(id) && rows.has(id) && rows.get(id)?.state !== 'draining')) return undefined;

  const weighted = <Info extends DeviceInfo>(old: Device, fresh: Info): Info & DeviceInfo => ({
    ...fresh,
    ...infoOf(published[old.id]),
    weight: way === 'with its own weight' ? fresh.weight : published[old.id].weight,
  });
  const fromFile = swaps
    .filter(({ row }) => row.state !== 'draining')
    .map(({ known, info, row }) => weighted(known, withSerialOf(row, info)));
  const swappedByHand = changesBetween(base, before).swaps.filter(
    ({ old, fresh }) => published[old.id] && !byFile.has(fresh.id),
  );
  // A repair must not send replicas to a disk that is down.
  const marked = base.devices.map((device): BuilderDevice => {
    if (dead.includes(device)) return { ...device, state: 'removed' };
    const row = rows.get(device.id);
    return row ? withDownSince(device, row.state === 'down' ? (device.downSince ?? now) : undefined) : device;
  });
  return withDevices(base, [...marked, ...swappedByHand.map(({ old, fresh }) => weighted(old, fresh))], fromFile);
}

function loggedAsRepair(builder: Builder): Builder {
  const last = builder.log[builder.log.length - 1];
  return { ...builder, log: builder.log.with(-1, { ...last, summary: `${REPAIRS_ONLY}: ${last.summary}` }) };
}
