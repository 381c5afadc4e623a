import { badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';

const OCTET = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^${OCTET}(?:\\.${OCTET}){3}$`);
const NAME_PART = /^\w(?:[\w-]{0,61}\w)?$/;

/** The canonical spelling of an address or host name: lower case, with IPv6 compressed and out of its brackets. */
function canonicalHost(text: string): string | undefined {
  if (text.includes(':')) {
    const url = `http://[${text.replace(/^\[(.*)\]$/, '$1')}]`;
    return /^\[?[\da-f:.]+\]?$/i.test(text) && URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : undefined;
  }
  if (/^[\d.]*$/.test(text)) return IPV4.test(text) ? text : undefined;
  const name = text.replace(/\.$/, '');
  return name.length <= 255 && name.split('.').every((part) => NAME_PART.test(part)) ? name.toLowerCase() : undefined;
}

export function checkHost(text: string, name: string): string {
  const host = typeof text === 'string' ? canonicalHost(text) : undefined;
  if (host === undefined) throw badInput(`The ${name} must be an IP address or a host name, not ${quoted(text)}.`);
  return host;
}

/** For comparing hosts. An imported ring may hold any spelling, and even hosts that we would refuse. */
export function hostKey(host: string): string {
  return /[^a-z\d.-]|\.$/.test(host) ? (canonicalHost(host) ?? host) : host;
}

export function bracketed(host: string): string {
  return host.includes(':') ? `[${host}]` : host;
}
