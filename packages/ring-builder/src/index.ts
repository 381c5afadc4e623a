// The library. Everything exported here is kept working in every later release.

export type { Device, HashName } from 'ring-reader/internal';
export type { EstimateOptions } from './analysis/difference/estimate.js';
export { listMoves, type Move, type MoveFilter } from './analysis/difference/moves.js';
export { assessRisk, type RiskOptions, type RiskReport } from './analysis/failures/risk.js';
export type { DiskFill, FillReport } from './analysis/fill/fill-report.js';
export type { FillOptions } from './analysis/fill/measurement.js';
export { assessRebuilds, type Rebuild } from './analysis/fill/rebuild.js';
export { type Dump, dumpRing } from './analysis/state/dump.js';
export { type Location, type LookupOptions, lookupKeys } from './analysis/state/lookup.js';
export type { Quality } from './analysis/state/quality.js';
export { type Status, statusOf } from './analysis/state/status.js';
export { type ValidateOptions, type Validation, validate } from './analysis/state/validate.js';
export {
  type BatchReport,
  okToStop,
  planBatches,
  type StopOptions,
  type StopReport,
} from './analysis/stopping/ok-to-stop.js';
export type { BudgetOptions } from './builder/budget.js';
export { type Builder, type CreateOptions, configure, createBuilder, type PublishedRing } from './builder/builder.js';
export type { DeviceChanges } from './builder/device-changes.js';
export type { BuilderDevice, DeviceState } from './builder/health.js';
export { unlockPartitions } from './builder/locks.js';
export type { SettingChanges, Settings } from './builder/settings.js';
export { describeCluster } from './cluster-file/describe.js';
export type { SyncOptions } from './controller/options.js';
export type { SyncReport } from './controller/report.js';
export type { RingSync } from './controller/ring-report.js';
export { formatInventory, type InventoryFormat } from './input/inventory/format-inventory.js';
export { InventoryError } from './input/inventory/inventory-error.js';
export { type Inventory, type InventoryOptions, loadInventory, parseInventory } from './input/inventory/parse.js';
export type { InventoryDevice } from './input/inventory/read-devices.js';
export { loadUsage, type UsageOptions } from './input/usage/load-usage.js';
export { encodeBuilder } from './io/builder-file.js';
export { formatMetrics } from './io/cluster/metrics.js';
export { type PublishOptions, type PublishReport, publishCluster } from './io/cluster/publish.js';
export { syncCluster } from './io/cluster/sync.js';
export { saveNewBuilder } from './io/create.js';
export { type HistoryEntry, listHistory, readVersion } from './io/history.js';
export { type OpenedFile, parseFile, readBuilder, readRing } from './io/read.js';
export { recoverBuilder } from './io/recover.js';
export { encodeRing } from './io/ring-file.js';
export { type StoreOptions, type Updated, updateBuilder } from './io/update.js';
export { readUsage } from './io/usage-file.js';
export { parseDevice } from './model/compact.js';
export type { DeviceSpec } from './model/device.js';
export type { Rule, RuleSpec } from './model/rules.js';
export { type Selector, selectDevices } from './model/selector.js';
export type { DiskUsage, Usage } from './model/usage.js';
export { BuilderError, type BuilderErrorCode, type Warning } from './notices/errors.js';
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
export type { PlannedRound, PlanOptions } from './operations/later-rounds.js';
export { endMoves, publishDevices } from './operations/new-version.js';
export { type PartPowerStep, stepPartPower } from './operations/part-power.js';
export { type PlanReport, plan } from './operations/plan.js';
export { type RebalanceOptions, type RebalanceReport, rebalance } from './operations/rebalance.js';
export { type RollbackOptions, type RollbackReport, rollback } from './operations/rollback.js';
export { assessFill } from './review/assess-fill.js';
export { type DiffReport, diffRings } from './review/rings.js';
export { parseSwiftConf } from './swift/conf.js';
export { type ExportOptions, exportSwift } from './swift/export.js';
export { type ImportOptions, type ImportReport, importSwift } from './swift/import.js';
