/**
 * The build gives this to yargs in place of `string-width`, whose Unicode tables take a third of a command's start.
 * yargs measures only our help, which is ASCII.
 */
export default function asciiWidth(text: string): number {
  return text.length;
}
