import { checkWhole } from './errors.js';

export function checkDeviceId(id: number): void {
  checkWhole('a device id', id);
}
