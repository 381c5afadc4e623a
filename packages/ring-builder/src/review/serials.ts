import type { Device, Table } from 'ring-reader/internal';
import { indexById, replicasOf } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { areOtherDisks } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { isLiving } from '../builder/health.js';
import type { Listing, Match } from '../builder/match-inventory.js';
import { diskKey } from '../cluster/device.js';
import { printable } from '../safe-text.js';
import { counted } from '../words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

/** A disk whose row has another serial, and does not say that it has failed. */
export interface NewSerial extends Listing {
  known: BuilderDevice;
}

export function newSerialsIn({ listings }: Match): NewSerial[] {
  return listings.flatMap(({ known, ...listing }) =>
    known && listing.row.state !== 'failed' && areOtherDisks(known, listing.row) ? { ...listing, known } : [],
  );
}

function describeNewSerial({ known, row }: NewSerial): string {
  return printable(`${known.serial} → ${row.serial} at ${known.host}/${known.device}`);
}

/**
 * A tool that begins to spell serials in another way makes every disk look new. The disks that are `displaced` have
 * lost their address to a known serial, and are given up as well.
 */
export function findSerialBatch({ ring }: Builder, match: Match, displaced: readonly Device[] = []): Finding[] {
  const fresh = newSerialsIn(match).filter(({ known }) => isLiving(known));
  const devices = [...fresh.map(({ known }) => known), ...displaced];
  const crowded = ring && devices.length > 1 ? countLosingSeveral(ring.table, devices) : 0;
  if (crowded === 0) return [];
  const serials = fresh.map(describeNewSerial);
  const example = serials.length > 0 ? `, such as ${serials[0]}` : '';
  const cost = `Taken for blank disks, they cost ${counted(crowded, 'partition')} more than one replica at once`;
  const cause = `${counted(devices.length, 'disk')} have other serials${example}. ${cost}.`;
  return finding('risky', 'SERIALS_CHANGED', cause, {
    // A cluster file has an id for this, which the hold gives.
    wayOut: {
      commands: 'If only the spelling has changed, `discard` this and `apply` it with --same-disks.',
      file: '',
    },
    devices,
    subject: String([...serials, ...displaced.map(diskKey)].sort()),
  });
}

function countLosingSeveral(table: Table, lost: readonly Device[]): number {
  const isLost = indexById(lost);
  let count = 0;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    let losses = 0;
    for (let index = 0; index < replicasOf(table, partition); index++) {
      if (isLost[table.cells[partition * table.width + index]]) losses++;
    }
    if (losses > 1) count++;
  }
  return count;
}
