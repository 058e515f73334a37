import { resolve } from 'node:path';
import type { Home } from '../../server/config/home.js';
import { examining, type Finding, fail, failuresIn, pass, RUN_UP } from '../finding.js';
import { connectTo } from '../home/admin-access.js';
import type { Plan } from '../plan/plan.js';
import type { NodeStatus, Runtime } from '../runtime.js';
import { certificateFiles } from '../secrets/bundle.js';
import { hostAndPort } from '../topology/addresses.js';
import { checkBaseline, type Target } from './baseline.js';
import {
  checkCertificates,
  checkConfiguration,
  checkHome,
  checkInstalledLicense,
  checkKeys,
  checkPasswordFile,
  checkPrograms,
  usersCertificateSettings,
} from './installation.js';

/** Examines a deployment from its files to its answers. It repairs nothing, and leaves nothing behind. */
export async function verifyDeployment(home: Home, plan: Plan, runtime: Runtime): Promise<Finding[]> {
  const usersCertificates = usersCertificateSettings(plan).map((name) =>
    resolve(home.root, String(plan.settings[name])),
  );
  const configuration = await checkConfiguration(home);
  const hasKeysToCheck = plan.kind === 'local' && failuresIn(configuration).length === 0;
  const statuses = await runtime.status();
  const [ports, programs, infrastructure] = await Promise.all([
    examining('port', RUN_UP, () => runtime.checkPorts()),
    checkPrograms(home),
    examining('storage', RUN_UP, () => runtime.checkInfrastructure(statuses)),
  ]);
  return [
    ...ports,
    checkHome(home),
    ...programs,
    checkInstalledLicense(home, plan),
    ...configuration,
    checkPasswordFile(home),
    ...(await checkCertificates(plan, [...certificateFiles(home, plan), ...usersCertificates])),
    ...(hasKeysToCheck ? await checkKeys(home) : []),
    ...infrastructure,
    ...(await checkServers(home, plan, statuses)),
  ];
}

async function checkServers(home: Home, plan: Plan, statuses: readonly NodeStatus[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  const reached: Target[] = [];
  for (const server of plan.servers) {
    const { name } = server;
    const target: Target = { name, connect: (login) => connectTo(home, plan, server, login) };
    const [finding] = await examining('server', RUN_UP, async () => {
      const { state = 'stopped', cause } = statuses.find((status) => status.name === name) ?? {};
      if (state !== 'running') return fail('server', `${name} is ${state}${cause ? `: ${cause}` : ''}`, RUN_UP);
      await (await target.connect()).close();
      reached.push(target);
      return pass('server', `${name} accepts a login at ${hostAndPort(server.address, server.port)}`);
    });
    findings.push(finding);
  }
  const unreached = [fail('baseline', 'not run, because no server accepts a login', 'Mend that first.')];
  return [...findings, ...(reached.length > 0 ? await checkBaseline(reached) : unreached)];
}
