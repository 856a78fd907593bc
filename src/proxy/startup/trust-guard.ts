import { BlockList, isIPv6 } from 'node:net';
import { SqlError, SqlState } from '../../common/errors.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8, 'ipv4');
LOOPBACK.addAddress('::1', 'ipv6');

/** IPv4 addresses count in their IPv6 form too, as a listener on `::` reports them. */
export function isLoopback(address: string | undefined): boolean {
  return address !== undefined && LOOPBACK.check(address, isIPv6(address) ? 'ipv6' : 'ipv4');
}

export function unchallengedClient(): SqlError {
  return new SqlError(
    SqlState.invalidAuthorizationSpecification,
    'pg-forecast refuses a remote client that Postgres did not ask for a password',
    {
      detail: "Postgres sees the proxy's address, so a trust, peer or ident rule for it would admit anyone.",
      hint: "Use scram-sha-256 for the proxy's address in pg_hba.conf, or start the proxy with --allow-remote-trust.",
    },
  );
}
