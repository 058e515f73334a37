import { ProvisionError } from '../provision-error.js';
import { runProgram, succeeds } from '../run-program.js';

export interface ComposeCommand {
  readonly program: string;
  readonly args: readonly string[];
}

const CANDIDATES: readonly ComposeCommand[] = [
  { program: 'docker', args: ['compose'] },
  { program: 'docker-compose', args: [] },
];

/** The Compose plugin, or else the older program. */
export async function findCompose(): Promise<ComposeCommand> {
  for (const candidate of CANDIDATES) {
    if (await succeeds(candidate.program, [...candidate.args, 'version', '--short'])) return candidate;
  }
  throw new ProvisionError(
    'neither "docker compose" nor docker-compose is installed',
    "Install Docker's Compose plugin, or docker-compose 1.29.",
  );
}

export interface ComposeProject {
  readonly name: string;
  readonly file: string;
  /** The variables that name its engine. */
  readonly environment: Readonly<Record<string, string | undefined>>;
}

export function runCompose(
  { program, args: prefix }: ComposeCommand,
  { name, file, environment }: ComposeProject,
  args: readonly string[],
  input?: string,
): Promise<string> {
  const env = {
    ...environment,
    COMPOSE_IGNORE_ORPHANS: 'true',
    COMPOSE_REMOVE_ORPHANS: undefined,
    COMPOSE_HTTP_TIMEOUT: '180',
  };
  return runProgram(program, [...prefix, '--project-name', name, '--file', file, ...args], {
    env,
    input,
    timeout: 600_000,
  });
}
