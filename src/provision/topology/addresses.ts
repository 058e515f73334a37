import { BlockList, isIP } from 'node:net';

function ranges(...subnets: string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const [network, prefix] of subnets.map((subnet) => subnet.split('/'))) {
    list.addSubnet(network, Number(prefix), familyOf(network));
  }
  return (address) => address === 'localhost' || (isIP(address) !== 0 && list.check(address, familyOf(address)));
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

export const isLoopback = ranges('127.0.0.0/8', '::1/128');

/** A name is not private: a plan is made without asking DNS, and the answer could change. */
export const isPrivate = ranges('127.0.0.0/8', '10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16');

export function isEveryInterface(address: string): boolean {
  return address === '0.0.0.0' || address === '::';
}

export function hostAndPort(host: string, port: number): string {
  return isIP(host) === 6 ? `[${host}]:${port}` : `${host}:${port}`;
}
