// An endpoint may lead to an etcd that is not ours: one listed by mistake, or one that was emptied and begun again.
// Its log has positions like ours, so an append there would succeed and ruin both clusters. etcd's own cluster id
// cannot tell them apart, because two that were started with the same flags have the same one.

import { SqlError, SqlState } from '../../types/sql-error.js';
import { CLUSTER_KEY } from './etcd-keys.js';
import { RANGE } from './etcd-protocol.js';
import { type GrpcConnection, GrpcError, GrpcStatus } from './grpc-connection.js';

const ONE_ETCD = 'ETCD_ENDPOINTS must name the members of one etcd, which "etcdctl member list" shows.';

/** The value of the cluster's key, or undefined in an etcd that holds no cluster. */
export type Identity = string | undefined;

export async function identityAt(connection: GrpcConnection, silenceMs: number): Promise<Identity> {
  return (await connection.call(RANGE, { key: CLUSTER_KEY }, silenceMs)).pairs[0]?.value.toString();
}

/** A member of another etcd is passed over like one that is down. */
export class Stranger extends GrpcError {
  constructor(found: Identity) {
    super(GrpcStatus.unavailable, found === undefined ? 'it holds no cluster' : 'it holds another cluster', false);
  }
}

export function notOurEtcd(endpoint: string, { message }: Stranger): SqlError {
  return new SqlError(SqlState.cannotConnectNow, `${endpoint} is not the etcd of this server's cluster: ${message}`, {
    hint: `${ONE_ETCD} If that etcd was emptied, restore a Jaguar backup into a new deployment.`,
  });
}

/** `answers` has what each endpoint that answered holds. */
export function requireOneEtcd(answers: readonly { endpoint: string; identity: Identity }[]): void {
  const other = answers.find(({ identity }) => identity !== answers[0].identity);
  if (other === undefined) return;
  throw new SqlError(
    SqlState.objectNotInPrerequisiteState,
    `${answers[0].endpoint} and ${other.endpoint} are not members of the same etcd`,
    { hint: ONE_ETCD },
  );
}
