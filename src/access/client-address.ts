import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';
import proxyAddress from 'proxy-addr';

/** Whether these are addresses, ranges or names that `addressReader` takes. */
export function areProxies(proxies: readonly string[]): boolean {
  try {
    proxyAddress.compile([...proxies]);
    return true;
  } catch {
    return false;
  }
}

/** Reads the client's address. X-Forwarded-For is believed only as far as these proxies wrote it. */
export function addressReader(proxies: readonly string[]): (request: IncomingMessage) => string {
  const isTrusted = proxyAddress.compile([...proxies]);
  // A socket that has closed has no address.
  return (request) => networkOf(proxyAddress(request, isTrusted) ?? '');
}

/** One IPv6 customer has a whole /64 to pick addresses from. Some proxies add the client's port. */
function networkOf(forwarded: string): string {
  const address = forwarded.replace(/^\[(.*)\](?::\d+)?$|^(?:::ffff:)?([\d.]+)(?::\d+)?$/i, '$1$2');
  if (!isIPv6(address)) return address.slice(0, 64);
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  const zeros = Array<string>(8 - head.length - tail.length).fill('0');
  const groups = [...head, ...zeros, ...tail].slice(0, 4);
  return groups.map((group) => parseInt(group, 16).toString(16)).join(':');
}
