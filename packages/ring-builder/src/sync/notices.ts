import { hostKey } from '../cluster/host.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { quoted } from '../words.js';
import { allInFileTerms } from './advice.js';
import type { Cluster } from './cluster-file.js';
import type { Proposal } from './proposal.js';

/** These come in every run, so they can be accepted. */
const STANDING = ['PORT_SHARED', 'NOT_SELECTED'];

/** What there is to say of the cluster as a whole. */
export function noticesOf(cluster: Cluster, rings: readonly Proposal[]): StandingWarning[] {
  return allInFileTerms([...warnOfSharedPorts(rings), ...cluster.warnings]).flatMap((warning) =>
    STANDING.includes(warning.code) ? unlessAccepted(warning, cluster.accept) : [warning],
  );
}

/** Account, container and object servers are different programs, and cannot listen on one port. */
function warnOfSharedPorts(rings: readonly Proposal[]): Warning[] {
  const users = new Map<string, { name: string; kind: string }>();
  for (const {
    wanted: { name },
    edited: builder,
  } of rings) {
    const kind = /^(account|container|object)(-\d+)?$/.exec(name)?.[1];
    for (const { host, port } of kind ? builder.devices : []) {
      const key = `${hostKey(host)} ${port}`;
      const first = users.get(key);
      if (kind && !first) users.set(key, { name, kind });
      if (first && first.kind !== kind)
        return warningsFrom({
          PORT_SHARED: `Rings ${first.name} and ${name} both use port ${port} on ${quoted(host)}.`,
        });
    }
  }
  return [];
}
