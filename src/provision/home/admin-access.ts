import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Client, connect } from '../../client/client.js';
import { ClientState, JaguarError } from '../../client/jaguar-error.js';
import { quoteLiteral } from '../../client/quote.js';
import {
  ADMIN_USER,
  ensureAdminPassword,
  readAdminPassword,
  writeAdminPassword,
} from '../../server/config/admin-password.js';
import type { Home } from '../../server/config/home.js';
import { ensureAbsent, ensureFile } from '../files.js';
import { hasOwnClientCertificate } from '../plan/certificates.js';
import type { Plan, ServerPlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { tlsDirectory } from '../secrets/bundle.js';
import { authorityFileName } from '../secrets/issue-certificates.js';
import type { Print } from '../steps.js';
import { hostAndPort } from '../topology/addresses.js';

/** The name by which an admin asks for no database. Any real one may have been dropped. */
const NO_DATABASE = '-';

export interface Login {
  readonly user: string;
  readonly password?: string;
  readonly database: string;
}

export function clientConfFile(home: Home): string {
  return join(home.confDirectory, 'client.conf');
}

/** The authority that clients check the servers against, if it is the deployment's own. */
export function clientAuthorityFile(home: Home, plan: Plan): string | undefined {
  return hasOwnClientCertificate(plan) ? join(tlsDirectory(home), authorityFileName('clients')) : undefined;
}

/** Tells jag and jadmin where servers are that this home does not run itself. */
export function writeClientConf(home: Home, plan: Plan): boolean {
  if (plan.kind === 'local') return ensureAbsent(clientConfFile(home));
  const lines = [
    '# Written by jaguar-provision: where jag, jbench and jadmin find the servers.',
    `HOSTS=${plan.servers.map(({ address, port }) => hostAndPort(address, port)).join(',')}`,
    ...(hasOwnClientCertificate(plan) ? [`TLS_CA_FILE=tls/${authorityFileName('clients')}`] : []),
  ];
  return ensureFile(clientConfFile(home), `${lines.join('\n')}\n`);
}

export function keepAdminPassword(home: Home, report: Print): void {
  if (readAdminPassword(home) === undefined) report(`kept the password of ${ADMIN_USER} in ${home.adminPasswordFile}`);
  ensureAdminPassword(home);
  chmodSync(home.adminPasswordFile, 0o600);
}

/** Connects to one server, as `admin` and to no database unless `login` says otherwise. */
export async function connectTo(
  home: Home,
  plan: Plan,
  server: ServerPlan,
  login: Partial<Login> = {},
): Promise<Client> {
  const authority = clientAuthorityFile(home, plan);
  if (authority !== undefined && !existsSync(authority)) {
    throw new ProvisionError(`${authority} is missing`, 'Run "jaguar-provision up" to make it again.');
  }
  try {
    return await connect({
      hosts: [{ host: server.address, port: server.port }],
      user: ADMIN_USER,
      password: readAdminPassword(home),
      database: NO_DATABASE,
      ...login,
      tls: authority === undefined ? undefined : { ca: readFileSync(authority, 'utf8') },
      applicationName: 'jaguar-provision',
    });
  } catch (error) {
    if (!isWrongPassword(error) || login.password !== undefined) throw error;
    throw new ProvisionError(
      `${server.name} refuses the password of ${ADMIN_USER} in ${home.adminPasswordFile}`,
      `Set JAGUAR_ADMIN_PASSWORD to the password that ${ADMIN_USER} has in this database, and run "jaguar-provision up".`,
    );
  }
}

function isWrongPassword(error: unknown): boolean {
  return error instanceof JaguarError && error.code === ClientState.wrongPassword;
}

/** Makes JAGUAR_ADMIN_PASSWORD, if it is set, the password in both the database and the home. Says whether it had to. */
export async function adoptAdminPassword(home: Home, plan: Plan): Promise<boolean> {
  const password = process.env.JAGUAR_ADMIN_PASSWORD;
  if (!password || password === readAdminPassword(home)) return false;
  const [server] = plan.servers;
  try {
    await (await connectTo(home, plan, server, { password })).close();
  } catch (error) {
    if (!isWrongPassword(error)) throw error;
    const client = await connectTo(home, plan, server);
    await client.query(`alter user ${ADMIN_USER} password ${quoteLiteral(password)}`).finally(() => client.close());
  }
  writeAdminPassword(home, password);
  return true;
}
