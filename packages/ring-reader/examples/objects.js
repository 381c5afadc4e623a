// An object is { key, count, writer, value }. Without a value it is a tombstone.

/** The writer only breaks ties. */
export function isNewer(object, other) {
  return !other || object.count > other.count || (object.count === other.count && object.writer > other.writer);
}
