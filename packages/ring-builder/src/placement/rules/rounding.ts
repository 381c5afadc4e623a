/** Float error allowed when a share is rounded: 0.9999999999 is 1. */
export const EPSILON = 1e-7;

export const floorOf = (value: number, epsilon = EPSILON): number => Math.floor(value + epsilon);
export const ceilOf = (value: number, epsilon = EPSILON): number => Math.max(0, Math.ceil(value - epsilon));
