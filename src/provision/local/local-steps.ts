import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { readConfigText } from '../../server/config/config-lines.js';
import type { Home } from '../../server/config/home.js';
import { runningServerPid } from '../../server/config/pid-file.js';
import { ensureFile, entriesOf } from '../files.js';
import { adoptAdminPassword, writeClientConf } from '../home/admin-access.js';
import { writeSettings } from '../home/layout.js';
import { answers } from '../host/ports.js';
import { certificatesOf } from '../plan/certificates.js';
import type { LocalPlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import type { ApplyContext } from '../runtime.js';
import { machineNames, tlsDirectory } from '../secrets/bundle.js';
import { ensureClusterSecret } from '../secrets/cluster-secret.js';
import { ensureCertificate } from '../secrets/issue-certificates.js';
import type { Print, Step } from '../steps.js';
import { controlServer, currentInputs, rememberedInputs, rememberInputs, type ServerInputs } from './server-process.js';

export function dataDirectoryOf(home: Home, plan: LocalPlan): string {
  return plan.dataDirectory ?? join(home.root, 'data');
}

export function localSteps(home: Home, plan: LocalPlan, context: ApplyContext): Step[] {
  const certificates = certificatesOf(plan, plan.servers[0].host, machineNames());
  const certificateSteps = certificates.map(
    (certificate): Step => ({
      title: 'Certificate',
      purpose: `TLS for clients, under the names ${certificate.hostNames.join(', ')}`,
      async run(report) {
        const isNew = await ensureCertificate(tlsDirectory(home), ensureClusterSecret(home), certificate);
        if (isNew) report(`issued a certificate for ${certificate.hostNames.join(', ')}`);
      },
    }),
  );
  const server: Step = {
    title: 'Server',
    purpose: 'start jdbserv, or reload or restart it if its settings or its program have changed',
    async run(report) {
      if (context.previous?.kind === 'local') requireDataFollows(home, context.previous, plan);
      await applyToServer(home, plan, report);
      context.record();
      if (await adoptAdminPassword(home, plan)) report('took the password of admin from JAGUAR_ADMIN_PASSWORD');
    },
  };
  return [...context.homeSteps, ...certificateSteps, server];
}

/** A server that came up on a new, empty directory would look as if it had lost everything. */
function requireDataFollows(home: Home, previous: LocalPlan, next: LocalPlan): void {
  const [from, to] = [previous, next].map((plan) => dataDirectoryOf(home, plan));
  if (entriesOf(from).length === 0 || entriesOf(to).length > 0) return;
  throw new ProvisionError(
    `this deployment's data is in ${from}, and ${to} is empty`,
    'Run "jaguar-provision down" and move the data there, or use another --home for a new deployment.',
  );
}

/** Writes the plan's settings and has the server take them on. If it cannot, the old ones are put back. */
async function applyToServer(home: Home, plan: LocalPlan, report: Print): Promise<void> {
  const oldText = readConfigText(home.configFile);
  const pid = runningServerPid(home);
  const read = pid === undefined ? undefined : (rememberedInputs(home) ?? inputsIfValid(home));
  const isEdited = writeSettings(home, plan.settings);
  try {
    const inputs = currentInputs(home);
    if (isEdited) report(`updated ${home.configFile}`);
    const [{ address, port }] = plan.servers;
    if (pid === undefined || read?.start !== inputs.start || !(await answers(address, port, true))) {
      if (pid !== undefined) await controlServer(home, 'jdbstop');
      mkdirSync(dataDirectoryOf(home, plan), { recursive: true });
      await controlServer(home, 'jdbstart');
      report(`${pid === undefined ? 'started' : 'restarted'} jdbserv as process ${runningServerPid(home)}`);
    } else if (read.reload !== inputs.reload) {
      process.kill(pid, 'SIGHUP');
      report('had jdbserv reload its settings, licence and certificate');
    }
    rememberInputs(home, inputs);
    writeClientConf(home, plan);
  } catch (error) {
    if (!isEdited) throw error;
    ensureFile(home.configFile, oldText);
    report('put the old settings back');
    if (pid !== undefined) await controlServer(home, 'jdbstart').catch(() => report('the server is stopped'));
    throw error;
  }
}

/** For a server that jdbstart started, the best guess at what it has read is what is there now. */
function inputsIfValid(home: Home): ServerInputs | undefined {
  try {
    return { ...currentInputs(home), reload: 'unknown' };
  } catch {
    return undefined;
  }
}
