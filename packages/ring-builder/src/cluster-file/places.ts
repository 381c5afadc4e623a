import { dirname, isAbsolute, join } from 'node:path';

// The files, folders and URLs that a cluster file names.

export function placeOf(clusterPath: string, place: string | undefined): string | undefined {
  return place === undefined || isRemote(place) ? place : beside(clusterPath, place);
}

export function isRemote(place: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(place);
}

/** A URL's password and query may change as tokens expire, and do not belong in a builder. */
export function withoutSecrets(place: string): string {
  return isRemote(place) ? place.replace(/(?<=:\/\/)[^/]*@/, '').replace(/[?#].*/s, '') : place;
}

export function beside(clusterPath: string, path: string): string {
  return isAbsolute(path) ? path : join(dirname(clusterPath), path);
}
