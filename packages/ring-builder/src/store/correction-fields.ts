import type { Fields } from 'ring-reader/internal';
import { damaged, integer, MAX_DEVICES } from 'ring-reader/internal';
import type { Provenance } from '../builder/builder.js';
import { LAST_SECOND } from '../builder/clock.js';
import type { FillPass } from '../builder/corrections.js';
import { isCorrection } from '../builder/corrections.js';

export function readFillPass(fields: Fields): FillPass {
  return {
    digest: fields.text('digest'),
    measuredAt: fields.integer('measuredAt', 0, LAST_SECOND),
    since: fields.integer('since', 0, LAST_SECOND),
    within: fields.amount('within'),
    streak: fields.integer('streak', 0),
    firstExcess: fields.amount('firstExcess'),
    senderIds: fields.list('senderIds').map((id) => integer(id, 'senderIds', 0, MAX_DEVICES - 1)),
    sendersBelow: fields.amount('sendersBelow'),
  };
}

/** What a ring's `builder` section has of `even-fill`. A ring that was never corrected has neither field. */
export function correctionFields({ corrections, correctedFor }: Provenance): Record<string, unknown> {
  return {
    ...(corrections.length > 0 && {
      corrections: { id: corrections.map(({ id }) => id), factor: corrections.map(({ factor }) => factor) },
    }),
    ...(correctedFor !== null && { correctedFor }),
  };
}

export function readCorrectionFields(section: Fields): Pick<Provenance, 'corrections' | 'correctedFor'> {
  const correctedFor = section.has('correctedFor') ? section.text('correctedFor') : null;
  if (!section.has('corrections')) return { corrections: [], correctedFor };
  const columns = section.map('corrections');
  const ids = columns.list('id');
  const corrections = columns.list('factor', ids.length).map((factor, place) => {
    if (!isCorrection(factor)) throw damaged("a device's correction is impossible");
    return { id: integer(ids[place], 'corrections', 0, MAX_DEVICES - 1), factor };
  });
  return { corrections, correctedFor };
}
