export const MAX_PART_POWER = 26;
export const MAX_REPLICAS = 64;
/** Partitions × replicas, which keeps a table within 1 GiB. */
export const MAX_CELLS = 2 ** 29;
/** Ids run from 0 to 65,534, because 65,535 marks an empty cell. */
export const MAX_DEVICES = 0xffff;
export const MAX_FILE_BYTES = 1.5 * 2 ** 30;
