// What programs load: all of index.ts, with checks around each function that takes a builder, a ring or options.
// The package's types and their comments are those of index.ts.

import { SETTING_NAMES } from '../builder/settings.js';
import * as library from '../index.js';
import { checked } from './checked.js';

export * from '../index.js';

const BUDGET = ['maxMoves', 'maxMovesPerDevice', 'roundHours'] as const;
const ROUND = [...BUDGET, 'now', 'seed', 'tolerance', 'ignoreMinPartHours', 'onProgress'] as const;
const FILL = ['usage', 'maxFill', 'measuredRing'] as const;
const ESTIMATE = ['dataSize', 'bandwidth', 'bandwidthPer'] as const;
const CODING = ['erasureCode', 'duplication'] as const;
const INVENTORY = ['name', 'format', 'decimalMark', 'fields', 'sheet', 'levels'] as const;
const STORE = ['now', 'waitSeconds', 'onWait'] as const;

export const createBuilder = checked(library.createBuilder, 0, [...SETTING_NAMES, 'partPower', 'hash', 'needsSecret']);
export const configure = checked(library.configure, 1, SETTING_NAMES);
export const setRule = checked(library.setRule, 1, ['level', 'where', 'min', 'max', 'indexes']);
export const clearRules = checked(library.clearRules, 1, ['level', 'where']);
export const unlockPartitions = checked(library.unlockPartitions, 1, ['now', 'onlyClock']);

export const addDevices = checked(library.addDevices);
export const applyInventory = checked(library.applyInventory, 2, ['now', 'allowLargeDrain', 'sameDisks']);
export const discardEdits = checked(library.discardEdits);
export const markDown = checked(library.markDown, 2, ['now']);
export const markUp = checked(library.markUp);
export const removeDevices = checked(library.removeDevices);
export const replaceDevices = checked(library.replaceDevices, 2, ['weight', 'device']);
export const restoreDevices = checked(library.restoreDevices);
export const setInfo = checked(library.setInfo, 2, [
  'region',
  'zone',
  'host',
  'port',
  'device',
  'replicationHost',
  'replicationPort',
  'meta',
  'labels',
]);
export const setWeight = checked(library.setWeight);

export const rebalance = checked(library.rebalance, 1, [...ROUND, ...FILL, 'allowDataLoss']);
export const plan = checked(library.plan, 1, [...ROUND, ...FILL, ...ESTIMATE]);
export const rollback = checked(library.rollback, 2, [
  'now',
  'ignoreMinPartHours',
  'allowDataLoss',
  'allAtOnce',
  'confirmed',
  'dryRun',
]);
export const publishDevices = checked(library.publishDevices, 1, ['now']);
export const endMoves = checked(library.endMoves, 1, ['now']);
export const stepPartPower = checked(library.stepPartPower, 2, ['now']);
export const evenFill = checked(library.evenFill, 2, ['now', 'within']);
export const clearCorrections = checked(library.clearCorrections);

export const statusOf = checked(library.statusOf, 1, ['now']);
export const validate = checked(library.validate, 1, ['now', 'allowUnsettled']);
export const diffRings = checked(library.diffRings, 2, ['now', ...FILL, ...ESTIMATE]);
export const listMoves = checked(library.listMoves, 2, ['from', 'to', 'involving', 'everyCell']);
export const assessRisk = checked(library.assessRisk, 1, ['fail', 'onProgress', ...CODING]);
export const assessFill = checked(library.assessFill, 1, ['now', ...FILL]);
export const assessRebuilds = checked(library.assessRebuilds, 1, ['now', 'onProgress', ...FILL]);
export const lookupKeys = checked(library.lookupKeys, 2, ['secret', 'handoffs']);
export const dumpRing = checked(library.dumpRing);
export const okToStop = checked(library.okToStop, 2, ['now', 'keep']);
export const planBatches = checked(library.planBatches, 2, ['now', 'keep']);

export const parseInventory = checked(library.parseInventory, 1, INVENTORY);
export const loadInventory = checked(library.loadInventory, 1, INVENTORY);
export const loadUsage = checked(library.loadUsage, 1, ['name', 'measuredAt']);
export const encodeBuilder = checked(library.encodeBuilder);
export const encodeRing = checked(library.encodeRing);
export const importSwift = checked(library.importSwift, 1, ['now', 'minPartHours', 'overload', 'composite', ...CODING]);
export const exportSwift = checked(library.exportSwift, 1, ['format', 'fileName']);
export const describeCluster = checked(library.describeCluster, 1, ['strict']);

export const listHistory = checked(library.listHistory);
const save = checked(library.saveNewBuilder, 2, STORE);
// `saveNewBuilder` returns a promise, so a failed check must reject it and not throw.
export const saveNewBuilder: typeof save = async (...args) => save(...args);
export const updateBuilder = checked(library.updateBuilder, 2, STORE);
export const recoverBuilder = checked(library.recoverBuilder, 2, STORE);
const READ = ['now', 'dir', 'rings', 'usagePath', 'startedAt'] as const;
const DECIDE = [
  ...ESTIMATE,
  'now',
  'rings',
  'maxFill',
  'pause',
  'accept',
  'dryRun',
  'check',
  'onProgress',
  'create',
  'confirmed',
  'allowDataLoss',
] as const;

export const readCluster = checked(library.readCluster, 1, READ);
export const snapshotOf = checked(library.snapshotOf, 0, [
  'cluster',
  'inventory',
  'builders',
  'published',
  'reports',
  'usage',
  'history',
  'tooFull',
]);
export const decideCluster = checked(library.decideCluster, 1, DECIDE);
export const statusOfCluster = checked(library.statusOfCluster, 1, ['now', 'maxFill']);
export const knownBuilders = checked(library.knownBuilders, 1, ['now']);
export const syncCluster = checked(library.syncCluster, 1, [...STORE, ...READ, ...DECIDE]);
export const publishCluster = checked(library.publishCluster, 1, [...STORE, 'dir', 'folder']);
