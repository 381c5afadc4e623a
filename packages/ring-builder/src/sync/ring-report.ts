import type { Device } from 'ring-reader/internal';
import { countReplicas } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { movesInFlight } from '../builder/in-flight.js';
import type { ClockOptions } from '../builder/locks.js';
import { secondsOf } from '../builder/locks.js';
import type { Settings } from '../builder/settings.js';
import { differingSettings } from '../builder/settings.js';
import { tryLayout, wantedTerms } from '../builder/to-terms.js';
import type { Warning } from '../errors.js';
import type { PlanReport } from '../operations/plan.js';
import { heldByDomain } from '../placement/rules/layout.js';
import type { DeviceChanges } from '../reports/difference/device-changes.js';
import { compareDevices } from '../reports/difference/device-changes.js';
import type { EstimateOptions } from '../reports/difference/estimate.js';
import { countInFlight } from '../reports/failures/stranded.js';
import { capacityOf } from '../reports/state/capacity.js';
import { balanceOf } from '../reports/state/quality.js';
import type { DiffReport } from '../review/rings.js';
import { diffRings } from '../review/rings.js';
import { namingBuilder } from '../store/paths.js';
import type { Objection } from './objections.js';
import type { Prepared } from './prepare.js';

export interface RingSync {
  name: string;
  /** The builder's path. */
  builder: string;
  created: boolean;
  /** Whether anything was not yet as the file says, moves that remain included. */
  differs: boolean;
  /** Whether there is a new ring version. */
  changed: boolean;
  version: number;
  devices: DeviceChanges;
  settings: (keyof Settings)[];
  moves: number;
  remainingMoves: number;
  nextRoundAt: string | null;
  replicasInFlight: number;
  /** How far the worst device is from its share, in percent. */
  balance: number | null;
  usableFraction: number | null;
  /** In a dry run of a ring that differs: every round, and the way from the present ring to the last. */
  plan: PlanReport | null;
  diff: DiffReport | null;
  /** What needs a flag that was not given. Only a dry run or a check returns with any. */
  objections: Objection[];
  written: string[];
  warnings: Warning[];
}

export function reportOn(
  { wanted, paths, change, edited, round, differs, planned, ...found }: Prepared,
  objections: Objection[],
  options: ClockOptions & EstimateOptions,
): RingSync {
  const { before, after } = change;
  const { layout } = tryLayout(wantedTerms(after, wanted.tolerance));
  const listedIn = ({ devices }: Builder): Device[] => devices.filter(({ state }) => state !== 'removed');
  const last = planned?.builder.ring;
  return {
    name: wanted.name,
    builder: paths.builder,
    created: before === null,
    differs,
    changed: after.ring !== before?.ring,
    version: after.ring?.version ?? 0,
    devices: compareDevices(before ? listedIn(before) : [], listedIn(edited)),
    settings: before ? differingSettings(before, edited) : [],
    moves: round.moves,
    remainingMoves: round.remainingMoves,
    nextRoundAt: round.nextRoundAt,
    replicasInFlight: countInFlight(movesInFlight(after, secondsOf(options.now))).replicas,
    balance: layout && after.ring ? balanceOf(layout, heldByDomain(layout, countReplicas(after.ring.table))) : null,
    usableFraction: layout ? capacityOf(layout).usableFraction : null,
    plan: planned?.report ?? null,
    diff: before?.ring && last ? diffRings(before.ring, last, options) : null,
    objections,
    written: [],
    // What a flag allowed is still worth a line in the log.
    warnings: namingBuilder(
      [
        ...found.objections.filter((objection) => !objections.includes(objection) && objection.flag !== '--create'),
        ...found.warnings,
      ],
      paths.builder,
    ).map(({ code, message }) => ({ code, message })),
  };
}
