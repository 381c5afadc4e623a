import { defineCommand } from '../command.js';

export const completion = defineCommand({
  name: 'completion',
  operands: '',
  summary: 'Print a script that gives bash or zsh tab completion.',
  examples: ['completion >> ~/.bashrc'],
  options: {},
  async run() {
    const script = await (await import('../help.js')).completionScript();
    return { json: { script }, text: () => script.split('\n') };
  },
});
