import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ADMIN_USER, DEFAULT_DATABASE } from '../../server/config/admin-password.js';
import { type Home, resolveHome } from '../../server/config/home.js';
import { describeFinding, type Finding, failuresIn, formatFindings, summarise } from '../finding.js';
import { clientAuthorityFile, keepAdminPassword } from '../home/admin-access.js';
import { exclusively } from '../home/exclusively.js';
import { layOutHome, shellWord } from '../home/layout.js';
import { ensureLicense } from '../home/licensing.js';
import { readRecord, writeRecord } from '../home/record.js';
import { SYSTEM_FSTAB } from '../host/fstab.js';
import { makePlan } from '../plan/make-plan.js';
import type { Plan } from '../plan/plan.js';
import { keepingStorage, requireSafeChange, requireSameKind } from '../plan/safe-change.js';
import { ProvisionError } from '../provision-error.js';
import { describePlan } from '../render/describe-plan.js';
import { renderHost } from '../render/render-files.js';
import { openRuntime } from '../runtime.js';
import { describeSteps, type Print, runSteps, type Step } from '../steps.js';
import { hostAndPort } from '../topology/addresses.js';
import { resolveTopology } from '../topology/resolve-topology.js';
import { verifyDeployment } from '../verify/verify.js';
import { type TopologyFlags, topologySources } from './topology-flags.js';

export interface UpFlags extends TopologyFlags {
  readonly home?: string;
  readonly license?: string;
  readonly dryRun?: boolean;
}

/** Brings a home to a topology, changing only what differs, and returns once it has passed verification. */
export async function up(flags: UpFlags, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  if (flags.dryRun) {
    const { plan, previous, steps } = await prepare(home, flags);
    for (const line of describeDryRun(home, plan, previous, steps)) print(line);
    return;
  }
  await exclusively(home, async () => {
    const { plan, steps } = await prepare(home, flags);
    await runSteps(steps, print);
    for (const line of howToConnect(home, plan)) print(line);
  });
}

async function prepare(home: Home, flags: UpFlags): Promise<{ plan: Plan; previous?: Plan; steps: Step[] }> {
  const recorded = readRecord(home);
  const previous = recorded && makePlan(recorded);
  const asked = resolveTopology(home, { ...topologySources(flags), recorded });
  if (recorded !== undefined) requireSameKind(recorded, asked);
  const topology = keepingStorage(asked, previous);
  const plan = makePlan(topology);
  if (previous !== undefined) requireSafeChange(previous, plan);
  // Whatever cannot be rendered is refused before anything has changed.
  if (plan.kind === 'cluster') for (const host of plan.hosts) renderHost(plan, host, { kind: 'up' });

  const runtime = await openRuntime(home, plan);
  const homeSteps = [homeStep(home), licenseStep(home, plan, flags.license)];
  const steps: Step[] = [
    {
      title: 'Host checks',
      purpose: 'examine the ports, memory, disk and, where needed, Docker and FUSE',
      run: async () => requireNoFailure(await runtime.checkHosts(SYSTEM_FSTAB)),
    },
    ...runtime.steps({ previous, homeSteps, record: () => writeRecord(home, topology) }),
    {
      title: 'Verification',
      purpose: 'run "jaguar-provision verify", which writes and reads in a scratch database',
      async run(report) {
        const findings = await verifyDeployment(home, plan, runtime);
        for (const line of formatFindings(findings.filter(({ status }) => status === 'warn'))) report(line);
        requireNoFailure(findings);
        report(summarise(findings));
      },
    },
  ];
  return { plan, previous, steps };
}

function homeStep(home: Home): Step {
  return {
    title: 'Home',
    purpose: `lay out bin/, conf/, data/ and log/ in ${home.root}, and keep the password of ${ADMIN_USER} there`,
    run(report) {
      const isNew = !existsSync(home.binDirectory);
      if (layOutHome(home) > 0) report(`${isNew ? 'laid out' : 'updated'} ${home.root}`);
      keepAdminPassword(home, report);
    },
  };
}

function licenseStep(home: Home, plan: Plan, file: string | undefined): Step {
  return {
    title: 'Licence',
    purpose: file === undefined ? 'keep a valid licence, or issue one with no end date' : `install ${file}`,
    run: (report) => ensureLicense(home, { file: file && resolve(file), issuer: plan.settings.LICENSE_ISSUER }, report),
  };
}

function requireNoFailure(findings: readonly Finding[]): void {
  const [first, ...others] = failuresIn(findings).filter(({ message }) => !message.startsWith('not run'));
  if (first?.status !== 'fail') return;
  const detail = others.length === 0 ? undefined : formatFindings(others).join('\n');
  throw new ProvisionError(describeFinding(first), first.mend, detail);
}

function describeDryRun(home: Home, plan: Plan, previous: Plan | undefined, steps: readonly Step[]): string[] {
  const [before, after] = [previous ? describePlan(previous) : [], describePlan(plan)];
  return [
    `The plan for ${home.root}, where + is new and - goes:`,
    ...after.map((line) => `${before.includes(line) ? ' ' : '+'} ${line}`),
    ...before.filter((line) => !after.includes(line)).map((line) => `- ${line}`),
    '',
    ...describeSteps(steps),
    '',
    'This was a dry run: nothing was changed.',
  ];
}

function howToConnect(home: Home, plan: Plan): string[] {
  const [first] = plan.servers;
  const authority = clientAuthorityFile(home, plan);
  const psql = ['psql', '-h', first.address, '-p', String(first.port), '-U', ADMIN_USER, DEFAULT_DATABASE];
  return [
    '',
    `Jaguar is running in ${plan.mode} mode at ${plan.servers.map(({ address, port }) => hostAndPort(address, port)).join(', ')}.`,
    `  Connect:   ${shellWord(join(home.binDirectory, 'jag'))}`,
    `  or:        ${psql.join(' ')}`,
    `  Password:  in ${home.adminPasswordFile}`,
    ...(authority === undefined ? [] : [`  TLS:       give clients the authority's certificate, ${authority}`]),
    `  Stop:      ${shellWord(join(home.binDirectory, 'jaguar-provision'))} down`,
  ];
}
