import { PLAIN_NODE } from '../../model/plain-node.js';
import type { Entry, InventoryProblem } from './entries.js';

/** A host name, an IPv4 address or an IPv6 address in brackets, and then a port. */
const HOST_AND_PORT = /^([^:]+|\[.*\]):(\d+)$/;

/**
 * Gives the entries of a list without device names the cells that a device needs. A zone or a weight has a default only
 * if no entry gives one, as a gap among the others is a mistake.
 */
export function completePlainNodes(entries: readonly Entry[], problems: InventoryProblem[]): void {
  const defaults = Object.entries(PLAIN_NODE).filter(([field]) => !entries.some(({ cells }) => cells.has(field)));
  for (const entry of entries) {
    const { line } = entry;
    const cells = new Map(entry.cells);
    for (const [field, value] of defaults) cells.set(field, { text: String(value), line });
    const [, host, port] = HOST_AND_PORT.exec(cells.get('host')?.text.trim() ?? '') ?? [];
    if (host !== undefined) {
      const other = cells.get('port');
      if (other?.line === line && other.text !== '' && other.text !== port)
        problems.push({ line, message: 'the node has one port in its address and another beside it. Keep one.' });
      cells.set('host', { text: host, line }).set('port', { text: port, line });
    }
    Object.assign(entry, { cells, isPlainNode: true });
  }
}
