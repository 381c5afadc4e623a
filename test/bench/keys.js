/** Distinct accounts, containers and objects, whose paths have 40 bytes. */
export function swiftNames(count) {
  return Array.from({ length: count }, (_, index) => [
    'AUTH_tenant',
    `photos${index % 10}`,
    `img-${(index * 7919).toString(36).padStart(11, '0')}.jpg`,
  ]);
}
