export const LEVELS = ['region', 'zone', 'host', 'device'] as const;
export type Level = (typeof LEVELS)[number];
