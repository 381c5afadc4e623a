// What the commands load only once they are given a cluster file, as Node's start-up is much of their time.

export { errorOf } from '../cluster-file/cluster.js';
export { checkChosen } from '../controller/options.js';
export { noBuilderAt } from '../controller/ring-state.js';
export { statusOfCluster } from '../controller/status.js';
export { knownBuilders } from '../controller/stopping.js';
export { readClusterOutline } from '../io/cluster/folder.js';
export { readCluster } from '../io/cluster/read-cluster.js';
export { runSync } from '../io/cluster/sync.js';
