import { cpSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { type ClusterPlan, nodesOf, type Role } from '../plan/plan.js';
import { copyProgram, digestOfFiles, programDigest } from '../program/copy-program.js';
import { PACKAGE_ROOT } from '../program/package-root.js';
import { ProvisionError } from '../provision-error.js';
import { IMAGE_SOURCES } from '../render/render-files.js';
import { lastLines } from '../run-program.js';
import type { Print } from '../steps.js';
import type { Engine } from './engine.js';

const SOURCE_LABEL = 'jaguar.source';
const MAX_LOG_LENGTH = 1 << 16;

interface ProgressEvent {
  readonly stream?: string;
  /** Deprecated in favour of `errorDetail`. */
  readonly error?: string;
  readonly errorDetail?: { readonly message?: string };
}

/** Gives a host the images that its nodes need: ours built when missing or outdated, others pulled when missing. */
export async function ensureImages(engine: Engine, plan: ClusterPlan, report: Print): Promise<void> {
  const here = nodesOf(plan).filter((node) => node.host === engine.host.name);
  // The setup service runs the server's image on every host.
  for (const role of new Set<Role>(['server', ...here.map((node) => node.role)])) {
    const { reference, isBuilt } = plan.images[role];
    if (!isBuilt) {
      await ensurePulled(engine, reference, report);
      continue;
    }
    const base = await ensurePulled(engine, plan.baseImage, report);
    const digest =
      role === 'server'
        ? digestOfFiles([], base + programDigest())
        : digestOfFiles([IMAGE_SOURCES[role].context], base);
    if ((await engine.inspectImage(reference))?.Config?.Labels?.[SOURCE_LABEL] === digest) continue;
    report(`building ${reference}`);
    await build(engine, plan, role, digest);
  }
}

/** Returns the image's id. */
async function ensurePulled(engine: Engine, reference: string, report: Print): Promise<string> {
  const present = await engine.inspectImage(reference);
  if (present !== undefined) return present.Id;
  report(`pulling ${reference}`);
  const hint = `Check the name, and pull it yourself if it needs a login: "docker pull ${reference}". --base-image names another base.`;
  // With no tag, the engine would pull every tag.
  const tagged = /[:@][^/]+$/.test(reference) ? reference : `${reference}:latest`;
  await follow(engine, () => engine.api.pull(tagged), `${reference} could not be pulled`, hint);
  return (await engine.api.getImage(reference).inspect()).Id;
}

async function build(engine: Engine, plan: ClusterPlan, role: Role, digest: string): Promise<void> {
  const { reference } = plan.images[role];
  const { context: source, dockerfile } = IMAGE_SOURCES[role];
  const context = mkdtempSync(join(tmpdir(), 'jaguar-image-'));
  try {
    if (role === 'server') copyProgram(context);
    else cpSync(join(PACKAGE_ROOT, source), context, { recursive: true });
    const options = {
      t: reference,
      dockerfile,
      buildargs: { BASE_IMAGE: plan.baseImage },
      labels: { [SOURCE_LABEL]: digest },
      forcerm: true,
    };
    await follow(
      engine,
      () => engine.api.buildImage({ context, src: readdirSync(context) }, options),
      `${reference} could not be built`,
      'The base image must be Debian or Ubuntu with Node, and the build must be able to reach its apt repositories.',
    );
  } finally {
    rmSync(context, { recursive: true, force: true });
  }
}

/** A pull or a build answers 200 and then reports its failure among its progress. */
async function follow(
  engine: Engine,
  start: () => Promise<NodeJS.ReadableStream>,
  failure: string,
  hint: string,
): Promise<void> {
  let log = '';
  try {
    const stream = await start();
    await new Promise<void>((resolve, reject) => {
      const onProgress = (event: ProgressEvent): void => {
        const cause = event.errorDetail?.message ?? event.error;
        if (cause !== undefined) reject(new Error(cause));
        log = `${log}${event.stream ?? ''}`.slice(-MAX_LOG_LENGTH);
      };
      engine.api.modem.followProgress(stream, (error) => (error ? reject(error) : resolve()), onProgress);
    });
  } catch (error) {
    throw new ProvisionError(
      `${failure}: ${(error as Error).message.trim()}`,
      hint,
      lastLines(stripVTControlCharacters(log)),
    );
  }
}
