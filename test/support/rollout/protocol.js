// The rules of docs/rollout.md, each as a function that a test can replace with a weaker one.

export const PROTOCOL = {
  /** Even a disk that was declared dead may go on answering the clients that still ask it. */
  isOn: () => true,
  /** A node that is ahead of a request refuses it. */
  refuses: (own, asked) => own > asked,
  /** A node that is behind loads the newer ring before it answers. */
  versionAfterAnswering: (own, asked) => Math.max(own, asked),
  versionAfterRestart: (own) => own,
  isQuorum: ({ ring, partition }, ids) => ring.inFlight.isQuorum(partition, ids),
  isAcknowledged(version, heard) {
    return this.isQuorum(version, heard);
  },
  fetchFrom: ({ fetches }, id) => fetches.get(id),
  /** The disk counts itself. Where deaths have left no quorum, it takes what all of the others have. */
  hasFetched(version, id, heard) {
    return (
      this.isQuorum(version, [id, ...heard]) || this.fetchFrom(version, id).every((other) => heard.includes(other))
    );
  },
  hasArrived: (reported, movedIn) => reported >= movedIn,
  mayDrop: ({ ring, partition }, id) => ring.inFlight.mayDrop(partition, id),
};
