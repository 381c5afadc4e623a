// The cluster's side of the rollout checker: a state, and every event that may come next.
//
// Writes are numbered from 1, and a disk holds the highest number that has reached it. Any message may be late or lost,
// so a refusal needs no event, and a disk that is away is one that gets none.
import { endsMoves } from './history.js';

const BLANK = { version: 1, holds: 0, reported: 0, fetch: null };

export function firstState(history) {
  return { history, disks: [], written: 0, acknowledged: 0, write: null, reads: 0, read: null };
}

const diskOf = ({ disks }, id) => disks[id] ?? BLANK;

// Fields are spelled out here, as spreading objects would take most of the checker's time.
function withDisk(state, id, changes) {
  const old = diskOf(state, id);
  const { version = old.version, holds = old.holds, reported = old.reported, fetch = old.fetch } = changes;
  const { history, written, acknowledged, write, reads, read } = state;
  const disks = state.disks.slice();
  disks[id] = { version, holds, reported, fetch };
  return { history, disks, written, acknowledged, write, reads, read };
}

/** `heard` has the disks that have answered, `best` the highest write among them, and `due` the one that a read must find. */
const newRequest = (version, due = 0) => ({ version, heard: [], best: 0, due });

function hearing({ version, heard, best, due }, id, holds = 0) {
  return {
    version,
    heard: heard.toSpliced(heard.findLastIndex((other) => other < id) + 1, 0, id),
    best: Math.max(best, holds),
    due,
  };
}

/** Whether a read has had all the answers that it needs, and none with the write. */
export function hasMissed({ history, read }, protocol) {
  return read !== null && protocol.isQuorum(history.versions[read.version], read.heard);
}

/** Whether the disks that would refuse a client's request leave it no quorum. */
export function isDoomed(state, protocol, request) {
  if (!request) return false;
  const version = state.history.versions[request.version];
  const mayAnswer = (id) => request.heard.includes(id) || !protocol.refuses(diskOf(state, id).version, request.version);
  return !protocol.isQuorum(version, version.asked.filter(mayAnswer));
}

/**
 * Calls `on(event, subject, state)` with each state that one event can lead to. The `scope` has the `protocol`, the
 * `steps(history)` that the operator may take, and whether clients may make a `further` request after their first.
 */
export function eachEvent(state, scope, on) {
  for (const events of [writeEvents, readEvents, diskEvents, operatorEvents]) events(state, scope, on);
}

/** Calls `on(id, state)` for each disk that a request may reach next and that will answer it. */
function eachAnswer(state, protocol, { version, heard }, ids, on) {
  for (const id of ids) {
    const own = diskOf(state, id).version;
    if (heard.includes(id) || protocol.refuses(own, version) || !protocol.isOn(state.history.newest, id)) continue;
    const loaded = protocol.versionAfterAnswering(own, version);
    on(id, loaded === own ? state : withDisk(state, id, { version: loaded }));
  }
}

function writeEvents(state, { protocol, further }, on) {
  const { history, write, written } = state;
  // A further write leaves the one before it half done.
  for (let version = 1; (further || written === 0) && version < history.versions.length; version++) {
    on('a write starts on version', version, { ...state, written: written + 1, write: newRequest(version) });
  }
  if (!write) return;
  const version = history.versions[write.version];
  eachAnswer(state, protocol, write, version.asked, (id, answered) => {
    const [next, request] = [withDisk(answered, id, { holds: written }), hearing(write, id)];
    if (protocol.isAcknowledged(version, request.heard))
      on('the write is acknowledged with disk', id, { ...next, write: null, acknowledged: written });
    else on('the write reaches disk', id, { ...next, write: request });
  });
}

function readEvents(state, { protocol, further }, on) {
  const { history, read, reads, acknowledged } = state;
  for (let version = 1; acknowledged > 0 && (further || reads === 0) && version < history.versions.length; version++) {
    on('a read starts on version', version, { ...state, reads: reads + 1, read: newRequest(version, acknowledged) });
  }
  if (!read) return;
  const version = history.versions[read.version];
  eachAnswer(state, protocol, read, version.asked, (id, answered) => {
    const request = hearing(read, id, diskOf(state, id).holds);
    if (request.best >= read.due) on('the read finds the write on disk', id, { ...answered, read: null });
    else on('the read hears disk', id, { ...answered, read: request });
  });
}

function diskEvents(state, scope, on) {
  const { protocol } = scope;
  const { versions, builder } = state.history;
  for (let id = 0; id < builder.nextDeviceId; id++) {
    const disk = diskOf(state, id);
    // A disk that loads a ring only to refuse more requests can cause no miss, so it loads one when it has a use for it.
    for (let version = disk.version; version < versions.length; version++) {
      if (disk.holds > 0 && protocol.mayDrop(versions[version], id))
        on(`disk ${id} drops the key on version`, version, withDisk(state, id, { version, holds: 0 }));
      if (!disk.fetch && disk.reported < version && versions[version].fetches.has(id))
        on(
          `disk ${id} starts a fetch on version`,
          version,
          withDisk(state, id, { version, fetch: newRequest(version) }),
        );
    }
    const version = protocol.versionAfterRestart(disk.version);
    if (disk.fetch || version !== disk.version)
      on('a restart of disk', id, withDisk(state, id, { version, fetch: null }));
    if (disk.fetch) fetchEvents(state, scope, id, on);
  }
}

/** What a fetch has read is stored only at its end, which is the latest that it could be. */
function fetchEvents(state, { protocol }, id, on) {
  const { fetch, holds } = diskOf(state, id);
  const version = state.history.versions[fetch.version];
  if (protocol.hasFetched(version, id, fetch.heard)) {
    const done = { fetch: null, holds: Math.max(holds, fetch.best), reported: fetch.version };
    return on('a fetch is done and reported by disk', id, withDisk(state, id, done));
  }
  eachAnswer(state, protocol, fetch, protocol.fetchFrom(version, id), (other, answered) => {
    const request = hearing(fetch, other, diskOf(state, other).holds);
    on(`the fetch of disk ${id} hears disk`, other, withDisk(answered, id, { fetch: request }));
  });
}

function operatorEvents(state, { protocol, steps }, on) {
  const { fetches, movedIn } = state.history.newest;
  const hasArrived = (id) => protocol.hasArrived(diskOf(state, id).reported, movedIn.get(id));
  for (const step of steps(state.history)) {
    if (endsMoves(step) && ![...fetches.keys()].every(hasArrived)) continue;
    const history = state.history.after(step);
    if (history) on('the operator:', step, { ...state, history });
  }
}

/** Equal for states that have the same futures. Ids must be below 16. */
export function keyOf(state) {
  const parts = [state.history.number, state.written, state.acknowledged, state.reads];
  const addRequest = (request) => {
    if (request)
      parts.push(
        request.version,
        request.best,
        request.heard.reduce((bits, id) => bits | (1 << id), 0),
      );
    else parts.push(0);
  };
  addRequest(state.write);
  addRequest(state.read);
  for (let id = 0; id < state.history.builder.nextDeviceId; id++) {
    const { version, holds, reported, fetch } = diskOf(state, id);
    parts.push(version, holds, reported);
    addRequest(fetch);
  }
  return String.fromCharCode(...parts);
}
