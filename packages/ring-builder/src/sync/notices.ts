import fs from 'node:fs';
import { hostKey } from '../cluster/host.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import type { StandingWarning } from '../review/standing.js';
import { unlessAccepted } from '../review/standing.js';
import { unlessMissing } from '../store/files.js';
import { listed, quoted } from '../words.js';
import { allInFileTerms } from './advice.js';
import type { Cluster } from './cluster-file.js';
import type { Shared } from './holds.js';
import type { Leave, Objection } from './objections.js';
import type { Proposal } from './proposal.js';

/** These come in every run, so they can be accepted. */
const STANDING = ['PORT_SHARED', 'NOT_SELECTED', 'NOT_IN_FILE'];

/** What there is to say of the cluster as a whole. */
export function noticesOf(
  cluster: Cluster,
  dir: string,
  rings: readonly Proposal[],
  { strict, confirmed }: Leave,
): { objections: Shared<Objection>[]; warnings: StandingWarning[] } {
  const found = allInFileTerms([...warnOfStrays(dir, cluster), ...warnOfSharedPorts(rings), ...cluster.warnings]);
  const open = found.flatMap((warning): StandingWarning[] =>
    STANDING.includes(warning.code) ? unlessAccepted(warning, cluster.accept) : [warning],
  );
  // A ring that drops out of the file is no longer repaired.
  const held = open.filter(({ code }) => code === 'NOT_IN_FILE' && strict && !confirmed);
  return {
    objections: held.map(({ code, message, accept = null }) => ({ code, message, flag: '--yes', accept, rings: [] })),
    warnings: open.filter((warning) => !held.includes(warning)),
  };
}

/** The builders in the folder that the file has no ring for. */
export function strayBuilders(dir: string, { rings }: Cluster): string[] {
  return (unlessMissing(() => fs.readdirSync(dir)) ?? [])
    .filter((file) => file.endsWith('.builder') && !rings.some(({ name }) => file === `${name}.builder`))
    .sort();
}

function warnOfStrays(dir: string, cluster: Cluster): Warning[] {
  const strays = strayBuilders(dir, cluster);
  return warningsFrom({
    NOT_IN_FILE:
      strays.length > 0 &&
      `The file has no ring for ${listed(strays)}. Nothing is deleted, and nothing keeps ${strays.length > 1 ? 'them' : 'it'} up to date.`,
  });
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
