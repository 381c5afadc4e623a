// The library. Everything exported here is kept working in every later release.

export type { Device, HashName, Key, Labels, Moves, RingData, Secret, Table } from 'ring-reader/internal';
export type {
  DeviceTurnover,
  Difference,
  DomainTurnover,
  RingSummary,
  Traffic,
  Turnover,
} from './analysis/difference/diff.js';
export type { BandwidthScope, Estimate, EstimateOptions } from './analysis/difference/estimate.js';
export { listMoves, type Move, type MoveFilter } from './analysis/difference/moves.js';
export type { MoveCounts } from './analysis/difference/tally.js';
export type { FailureCost, LevelRisk } from './analysis/failures/failure-costs.js';
export type { FloorCost } from './analysis/failures/floor-cost.js';
export type { Outage } from './analysis/failures/outages.js';
export type { Outlook } from './analysis/failures/outlook.js';
export { assessRisk, type RiskOptions, type RiskReport } from './analysis/failures/risk.js';
export type { WorstFailure } from './analysis/failures/worst-failures.js';
export type { MeasuredRing } from './analysis/fill/disks.js';
export type { DiskFill, FillReport } from './analysis/fill/fill-report.js';
export type { FillOptions } from './analysis/fill/measurement.js';
export { assessRebuilds, type Rebuild } from './analysis/fill/rebuild.js';
export type { Capacity, CapacityLimit } from './analysis/state/capacity.js';
export type { DownDevice } from './analysis/state/down-devices.js';
export type { DrainingDisk, Need } from './analysis/state/draining.js';
export { type Dump, dumpRing } from './analysis/state/dump.js';
export type { InFlightCounts } from './analysis/state/in-flight-counts.js';
export { type Location, type LookupOptions, lookupKeys } from './analysis/state/lookup.js';
export type { Quality } from './analysis/state/quality.js';
export { type DeviceStatus, type Status, statusOf } from './analysis/state/status.js';
export type { SwiftFigures } from './analysis/state/swift-figures.js';
export { type ValidateOptions, type Validation, validate } from './analysis/state/validate.js';
export {
  type BatchReport,
  type NamedBuilders,
  okToStop,
  planBatches,
  type StopOptions,
  type StopReport,
} from './analysis/stopping/ok-to-stop.js';
export type { RingVerdict } from './analysis/stopping/verdict.js';
export type {
  Arrival,
  AwaitedMoves,
  Drain,
  LateClient,
  Obstacle,
  SeenDisk,
  ServerWatch,
  VersionsById,
} from './builder/arrival-record.js';
export type { BudgetOptions, LastRound } from './builder/budget.js';
export {
  type Builder,
  type Consent,
  type CreateOptions,
  configure,
  createBuilder,
  type FileKeys,
  type MoveTimes,
  type Provenance,
  type PublishedRing,
} from './builder/builder.js';
export type { ClockOptions } from './builder/clock.js';
export type { Correction, FillPass } from './builder/corrections.js';
export type { DeadDisk } from './builder/dead-disk-record.js';
export type { DeviceChanges } from './builder/device-changes.js';
export type { DeviceNotes, FormerDevice } from './builder/device-notes.js';
export type { BuilderDevice, DeviceState, HealthLists } from './builder/health.js';
export { type UnlockOptions, unlockPartitions } from './builder/locks.js';
export type { LogEntry } from './builder/log.js';
export type { SettingChange, SettingChanges, SettingName, Settings, SwiftFormat } from './builder/settings.js';
export type { WaitingFor } from './builder/waits.js';
export { describeCluster } from './cluster-file/describe.js';
export { type ClusterDecision, decideCluster } from './controller/decide.js';
export type { Hold } from './controller/holds.js';
export type { HostState } from './controller/host-states.js';
export type { DecideOptions } from './controller/options.js';
export type { Shared, SyncReport } from './controller/report.js';
export type { RingSync } from './controller/ring-report.js';
export type { ClusterSnapshot, PublishedState, StoredRing } from './controller/snapshot.js';
export { type AbsentDisk, type ClusterStatus, type RingStatus, statusOfCluster } from './controller/status.js';
export { knownBuilders } from './controller/stopping.js';
export type { FileContents } from './input/file-contents.js';
export type { InventoryProblem } from './input/inventory/entries.js';
export { formatInventory, type InventoryFormat, type WrittenDevice } from './input/inventory/format-inventory.js';
export { InventoryError } from './input/inventory/inventory-error.js';
export { type Inventory, type InventoryOptions, loadInventory, parseInventory } from './input/inventory/parse.js';
export type { InventoryDevice } from './input/inventory/read-devices.js';
export type { DecimalMark } from './input/inventory/weights.js';
export type { ReportRow } from './input/reports/load-reports.js';
export { loadUsage, type UsageOptions } from './input/usage/load-usage.js';
export { encodeBuilder } from './io/builder-file.js';
export { type ClusterValues, snapshotOf } from './io/cluster/from-values.js';
export { formatMetrics, type MeasuredRun } from './io/cluster/metrics.js';
export { type PublishOptions, type PublishReport, publishCluster, type RingPublication } from './io/cluster/publish.js';
export { type ReadOptions, readCluster } from './io/cluster/read-cluster.js';
export { type SyncOptions, syncCluster } from './io/cluster/sync.js';
export type { Committed } from './io/commit.js';
export { saveNewBuilder } from './io/create.js';
export { readUsage } from './io/evidence-files.js';
export { type HistoryEntry, listHistory, readVersion } from './io/history.js';
export type { LockOptions } from './io/lock.js';
export { type FileKind, type OpenedFile, parseFile, readBuilder, readRing } from './io/read.js';
export { recoverBuilder } from './io/recover.js';
export { encodeRing } from './io/ring-file.js';
export { type Edited, type StoreOptions, type Updated, updateBuilder } from './io/update.js';
export { parseDevice } from './model/compact.js';
export type { Address, DeviceInfo, DeviceSpec } from './model/device.js';
export type { DiskReports, VersionReport } from './model/disk-reports.js';
export type { Coding } from './model/erasure-code.js';
export type { Input } from './model/input.js';
export type { Leaders, PreferredLeaders } from './model/leaders.js';
export type { Placed } from './model/levels.js';
export type { NodeSpec, Unit } from './model/plain-node.js';
export type { Rule, RuleSpec } from './model/rules.js';
export { type DeviceFilter, type Selectable, type Selector, selectDevices } from './model/selector.js';
export type { InventoryState } from './model/states.js';
export type { DiskUsage, MeasuredDisk, Usage } from './model/usage.js';
export type { BuilderErrorCode, NoticeCode } from './notices/catalogue.js';
export { type AnyWarning as Warning, BuilderError } from './notices/errors.js';
export type { ConsentFlags } from './notices/policy.js';
export { type ApplyOptions, applyInventory, inventoryOf } from './operations/apply.js';
export {
  addDevices,
  clearRules,
  discardEdits,
  markDown,
  markUp,
  type Replacement,
  removeDevices,
  replaceDevices,
  restoreDevices,
  setInfo,
  setRule,
  setWeight,
} from './operations/edit.js';
export {
  clearCorrections,
  type EvenFillOptions,
  type EvenFillReport,
  evenFill,
} from './operations/even-fill/even-fill.js';
export type { FloorSavings } from './operations/floor-savings.js';
export type { PlannedRound, PlanOptions } from './operations/later-rounds.js';
export { endMoves, publishDevices } from './operations/new-version.js';
export { type PartPowerStep, stepPartPower } from './operations/part-power.js';
export { type PlanEnd, type PlanReport, type PlanTotals, plan } from './operations/plan.js';
export { type RebalanceOptions, type RebalanceReport, rebalance } from './operations/rebalance.js';
export { type RollbackOptions, type RollbackReport, rollback } from './operations/rollback.js';
export type { RoundLimits } from './operations/round-limits.js';
export type { RoundOptions } from './operations/solve-round.js';
export type { Progress } from './placement/in-batches.js';
export type { Overload } from './placement/rules/shares.js';
export type { RepairCauses } from './placement/solver/row-repairer.js';
export type { MoveCauses } from './placement/solver/solve.js';
export { assessFill, type FillReview } from './review/assess-fill.js';
export type { Flag } from './review/finding.js';
export { type DiffReport, diffRings, type Review } from './review/rings.js';
export type { StandingWarning } from './review/standing.js';
export { parseSwiftConf } from './swift/conf.js';
export { type ExportOptions, exportSwift } from './swift/export.js';
export { type ImportOptions, type ImportReport, importSwift } from './swift/import.js';
export type { Worded, Wording } from './text/wording.js';
