import { isIP, isIPv4 } from 'node:net';

/** Whatever is no address counts as this one client, so that making some up gains nothing. */
const UNKNOWN = 'unknown';

/** The first 96 bits of IPv6 addresses that stand for an IPv4 one: mapped, and translated by NAT64. */
const IPV4_PREFIXES = ['0:0:0:0:0:ffff', '64:ff9b:0:0:0:0'];

/** The client that an address stands for, however a proxy wrote it. One subscriber has a whole IPv6 /64. */
export function clientOf(written: string): string {
  const address = bareAddress(written);
  if (!address || isIPv4(address)) return address ?? UNKNOWN;
  const groups = groupsOf(address);
  if (!IPV4_PREFIXES.includes(groups.slice(0, 6).join(':'))) return `${groups.slice(0, 4).join(':')}::/64`;
  const bytes = groups.slice(6).map((group) => group.padStart(4, '0'));
  return Buffer.from(bytes.join(''), 'hex').join('.');
}

/** Without port, brackets or zone. */
function bareAddress(written: string): string | undefined {
  // The header `Forwarded` has `for="[2001:db8::1]:80";proto=https`.
  const text = (/(?:^|;)for="?([^";]*)/i.exec(written)?.[1] ?? written).trim();
  const address = (/^\[(.*?)\]/.exec(text)?.[1] ?? text).replace(/%.*/, '');
  return [address, address.replace(/:\d+$/, '')].find((candidate) => isIP(candidate));
}

/** The eight groups of an IPv6 address, in small letters and without leading zeros. */
function groupsOf(address: string): string[] {
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [start = [], end = []] = canonical.split('::').map((part) => (part ? part.split(':') : []));
  return [...start, ...Array<string>(8 - start.length - end.length).fill('0'), ...end];
}
