import { counted } from '../../text/words.js';

export function leaderLine(leaderChanges: number): string {
  return `Leaders:   ${counted(leaderChanges, 'partition changes its', 'partitions change their')} leader, which copies nothing.`;
}
