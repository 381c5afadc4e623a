import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { inRepository } from '../support/tools.js';

// Programs are written against these names, so one may be added here but never taken away.
test.for([
  ['ring-reader', 'NO_DEVICE Picker RingError Transition loadRing nearestFirst parseRing swiftKey watchRing'],
  ['ring-reader/store', 'Fence Mover StaleRing askQuorum'],
  ['ring-builder/schemes', 'BuilderError SCHEME_NAMES compareSchemes createScheme generateKeys jumpHash'],
  [
    'ring-builder',
    `BuilderError InventoryError addDevices applyInventory assessFill assessRebuilds assessRisk clearCorrections
    clearRules configure createBuilder decideCluster describeCluster diffRings discardEdits dumpRing encodeBuilder
    encodeRing endMoves evenFill exportSwift formatInventory formatMetrics importSwift inventoryOf knownBuilders
    listHistory listMoves loadInventory loadUsage lookupKeys markDown markUp okToStop parseDevice parseFile
    parseInventory parseSwiftConf plan planBatches publishCluster publishDevices readBuilder readCluster readRing
    readUsage readVersion rebalance recoverBuilder removeDevices replaceDevices restoreDevices rollback
    saveNewBuilder selectDevices setInfo setRule setWeight snapshotOf statusOf statusOfCluster stepPartPower
    syncCluster unlockPartitions updateBuilder validate`,
  ],
])('%s exports what it has promised', async ([name, promised]) => {
  expect(Object.keys(await import(name)).sort()).toEqual(promised.split(/\s+/));
});

test('the schemes do not load the command line', () => {
  const entryPoints = [inRepository('packages/ring-builder/src/schemes/index.ts')];
  const { metafile } = buildSync({ entryPoints, bundle: true, platform: 'node', metafile: true, write: false });
  expect(Object.keys(metafile.inputs).filter((input) => /src\/cli\/|yargs/.test(input))).toEqual([]);
});
