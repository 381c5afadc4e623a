// Two ways through the states of cluster.js. Each gives the events that lead to a read that misses a write, if it finds any.
import { eachEvent, firstState, hasMissed, isDoomed, keyOf } from './cluster.js';
import { PROTOCOL } from './protocol.js';

function eventsOf(trail) {
  const events = [];
  for (let link = trail; link; link = link.before) events.unshift(`${link.event} ${link.subject}`);
  return events;
}

/** Every interleaving of one write, one read, and all that the disks and the operator may do. The shortest miss comes first. */
export function exploreAll(history, steps, protocol = PROTOCOL) {
  const scope = { protocol, steps, further: false };
  const [seen, histories] = [new Set(), new Set()];
  let miss;
  for (let front = [{ state: firstState(history) }]; front.length > 0 && !miss; ) {
    const next = [];
    for (const { state: from, trail } of front) {
      histories.add(from.history);
      eachEvent(from, scope, (event, subject, state) => {
        const hasFoundWrite = state.reads > 0 && !state.read;
        if (hasFoundWrite || seen.size === seen.add(keyOf(state)).size) return;
        const link = { before: trail, event, subject };
        if (hasMissed(state, protocol)) miss ??= eventsOf(link);
        if (!isDoomed(state, protocol, state.write ?? state.read)) next.push({ state, trail: link });
      });
    }
    front = next;
  }
  return { miss, states: seen.size, histories: [...histories] };
}

/** One long run, with many writes and reads. `random()` gives numbers from 0 to 1. */
export function exploreAtRandom(history, steps, { events, random, protocol = PROTOCOL }) {
  const scope = { protocol, steps, further: true };
  const anyOf = (items) => items[Math.floor(random() * items.length)];
  let [state, trail, finishedReads] = [firstState(history), undefined, 0];
  for (let count = 0; count < events && !hasMissed(state, protocol); count++) {
    // A kind of event is drawn first, so that the many old versions do not crowd out all else.
    const byKind = new Map();
    eachEvent(state, scope, (event, subject, next) => {
      if (abandonsWork(state, event, protocol) && random() > 0.02) return;
      byKind.set(event, [...(byKind.get(event) ?? []), { event, subject, next }]);
    });
    const choices = anyOf([...byKind.values()]);
    if (!choices) continue;
    // Requests start on one of the last few versions more often than on any.
    const { event, subject, next } = anyOf(
      choices[0].event.includes('starts') && random() < 0.8 ? choices.slice(-3) : choices,
    );
    if (state.read && !next.read) finishedReads++;
    [state, trail] = [next, { before: trail, event, subject }];
  }
  return { miss: hasMissed(state, protocol) ? eventsOf(trail) : undefined, finishedReads, history: state.history };
}

/** Clients and disks that gave up all the time would finish nothing. */
function abandonsWork(state, event, protocol) {
  const request = event.startsWith('a write starts')
    ? state.write
    : event.startsWith('a read starts')
      ? state.read
      : null;
  return event.startsWith('a restart') || (request !== null && !isDoomed(state, protocol, request));
}

/** Whether every request on a version can succeed without some disk, once the others have loaded that version. */
export function canDoWithout(version, away, protocol = PROTOCOL) {
  const others = (ids) => ids.filter((id) => id !== away);
  return (
    protocol.isQuorum(version, others(version.asked)) &&
    others([...version.fetches.keys()]).every((id) =>
      protocol.hasFetched(version, id, others(protocol.fetchFrom(version, id))),
    )
  );
}
