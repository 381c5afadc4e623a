import type { Builder } from '../builder/builder.js';
import { hostKey } from '../cluster/host.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { quoted } from '../words.js';

/** Account, container and object servers are different programs, and cannot listen on one port. */
export function warnOfSharedPorts(rings: { name: string; builder: Builder }[]): Warning[] {
  const users = new Map<string, { name: string; kind: string }>();
  for (const { name, builder } of rings) {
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
