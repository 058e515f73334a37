import type { Address } from './address.js';
import { FailoverSession } from './failover-session.js';
import type { ConnectOptions } from './options.js';
import { Queryable } from './queryable.js';

/** A session on a server. Get one from `connect`. */
export class Client extends Queryable {
  constructor(private readonly failover: FailoverSession) {
    super(failover);
  }

  /** The server in use. */
  get address(): Address {
    return this.failover.address;
  }
}

/** Connects to the first of `options.hosts` that answers. */
export async function connect(options: ConnectOptions): Promise<Client> {
  return new Client(await FailoverSession.open(options));
}
