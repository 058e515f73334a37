import { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import Docker from 'dockerode';
import type { HostPlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { lastLines } from '../run-program.js';
import { type Endpoint, endpointOf } from './endpoint.js';

/** That of Docker 20.10. */
const API_MINOR_VERSION = 41;
const CONNECT_TIMEOUT_MS = 15_000;
const EXEC_TIMEOUT_MS = 30_000;
const EXIT_TIMEOUT_MS = 10_000;
const EXIT_POLL_MS = 10;
const MAX_OUTPUT_BYTES = 1 << 20;
const PROJECT_LABEL = 'com.docker.compose.project';
const SERVICE_LABEL = 'com.docker.compose.service';

export interface ExecOptions {
  readonly environment?: Readonly<Record<string, string>>;
  readonly timeoutMs?: number;
}

/** What Docker holds of one deployment on one host. */
export class Engine {
  private constructor(
    readonly host: HostPlan,
    readonly endpoint: Endpoint,
    readonly api: Docker,
    private readonly project: string,
  ) {}

  static async connect(host: HostPlan, project: string): Promise<Engine> {
    const endpoint = await endpointOf(host);
    let offer: Docker.DockerVersion;
    try {
      // dockerode's types leave the signal out. Without it, a pending connection would keep this process alive.
      const abortable: { version(options: { abortSignal: AbortSignal }): Promise<Docker.DockerVersion> } = new Docker(
        endpoint.options,
      );
      offer = await abortable.version({ abortSignal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const reason = code === 'ABORT_ERR' ? ` within ${CONNECT_TIMEOUT_MS / 1000} s` : `: ${message}`;
      const hint =
        code === 'EACCES'
          ? 'Add yourself to the group "docker", or run this as root.'
          : `Start Docker there, and see that "docker -H ${endpoint.url} info" works without asking anything.`;
      throw new ProvisionError(`the Docker engine at ${endpoint.url} does not answer${reason}`, hint);
    }
    const api = new Docker({ ...endpoint.options, version: apiVersionFor(offer, endpoint) });
    return new Engine(host, endpoint, api, project);
  }

  private get ours(): { label: string[] } {
    return { label: [`${PROJECT_LABEL}=${this.project}`] };
  }

  /** The deployment's containers, running or not, each with the name of its service. */
  async containers(): Promise<(Docker.ContainerInfo & { readonly service: string })[]> {
    const containers = await this.api.listContainers({ all: true, filters: this.ours });
    return containers.map((container) => ({ ...container, service: container.Labels[SERVICE_LABEL] }));
  }

  async volumeNames(): Promise<string[]> {
    return ((await this.api.listVolumes({ filters: this.ours })).Volumes ?? []).map((volume) => volume.Name);
  }

  async networkIds(): Promise<string[]> {
    return (await this.api.listNetworks({ filters: this.ours })).map((network) => network.Id);
  }

  inspect(container: string): Promise<Docker.ContainerInspectInfo | undefined> {
    return unlessAbsent(this.api.getContainer(container).inspect());
  }

  inspectImage(reference: string): Promise<Docker.ImageInspectInfo | undefined> {
    return unlessAbsent(this.api.getImage(reference).inspect());
  }

  /** Stops a container in its own time, and removes it. Its named volumes stay. */
  async remove({ Id, State }: Pick<Docker.ContainerInfo, 'Id' | 'State'>): Promise<void> {
    const container = this.api.getContainer(Id);
    if (State === 'paused') await container.unpause();
    await container.stop().catch((error) => {
      if (![304, 404].includes(error.statusCode)) throw error;
    });
    await unlessAbsent(container.remove({ force: true, v: true })).catch((error) => {
      // Docker is already removing it, as it does one that was run with --rm.
      if (error.statusCode !== 409) throw error;
      return unlessAbsent(container.wait({ condition: 'removed' }));
    });
  }

  /** Runs a command in a container and returns its output. A failure throws, with the output's last line. */
  async exec(container: string, command: readonly string[], options: ExecOptions = {}): Promise<string> {
    const exec = await this.api.getContainer(container).exec({
      Cmd: [...command],
      Env: Object.entries(options.environment ?? {}).map(([name, value]) => `${name}=${value}`),
      AttachStdout: true,
      AttachStderr: true,
    });
    const stream = await exec.start({});
    const output = await withDeadline(this.collect(stream), options.timeoutMs ?? EXEC_TIMEOUT_MS).finally(() =>
      stream.destroy(),
    );
    let { Running, ExitCode } = await exec.inspect();
    // The output can end a moment before Docker has noted the exit.
    for (
      const deadlineMs = performance.now() + EXIT_TIMEOUT_MS;
      Running;
      { Running, ExitCode } = await exec.inspect()
    ) {
      if (performance.now() > deadlineMs)
        throw new ProvisionError(`the output of ${command[0]} broke off while it ran`);
      await sleep(EXIT_POLL_MS);
    }
    if (ExitCode === 0) return output;
    const lines = output.trim().split('\n');
    const detail = lines.length > 1 ? lastLines(output) : undefined;
    throw new ProvisionError(lines.at(-1) || `${command[0]} ended with status ${ExitCode}`, undefined, detail);
  }

  /** Passes each line of a container's log to `onLine`, and with `follow` goes on until the container stops. */
  async readLog(container: string, tail: number, follow: boolean, onLine: (line: string) => void): Promise<void> {
    const options = { stdout: true, stderr: true, tail };
    const handle = this.api.getContainer(container);
    const stream = follow ? await handle.logs({ ...options, follow }) : Readable.from([await handle.logs(options)]);
    let unfinished = '';
    await this.demultiplex(stream, (text) => {
      const lines = `${unfinished}${text}`.split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) onLine(line);
    });
    if (unfinished !== '') onLine(unfinished);
  }

  private async collect(stream: NodeJS.ReadableStream): Promise<string> {
    let output = '';
    await this.demultiplex(stream, (text) => {
      output = `${output}${text}`.slice(-MAX_OUTPUT_BYTES);
    });
    return output;
  }

  private async demultiplex(stream: NodeJS.ReadableStream, onText: (text: string) => void): Promise<void> {
    const sink = (): Writable => {
      // A frame may end in the middle of a character.
      const decoder = new StringDecoder();
      return new Writable({
        write(bytes, _, done) {
          onText(decoder.write(bytes));
          done();
        },
      });
    };
    this.api.modem.demuxStream(stream, sink(), sink());
    await finished(stream, { writable: false });
  }
}

/** Docker has deprecated calls that name no version, and drops both old fields and old versions as it goes. */
function apiVersionFor({ Version, ApiVersion, MinAPIVersion }: Docker.DockerVersion, { url }: Endpoint): string {
  const minorOf = (version = ''): number => Number(version.split('.')[1] ?? 0);
  if (minorOf(ApiVersion) >= API_MINOR_VERSION) return `v1.${Math.max(API_MINOR_VERSION, minorOf(MinAPIVersion))}`;
  throw new ProvisionError(`the Docker engine at ${url} has version ${Version}`, 'Upgrade it to 20.10 or later.');
}

function unlessAbsent<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error) => {
    if (error.statusCode !== 404) throw error;
    return undefined;
  });
}

async function withDeadline<T>(work: Promise<T>, timeoutMs: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new ProvisionError(`no answer within ${timeoutMs / 1000} s`)), timeoutMs);
  });
  return Promise.race([work, deadline]).finally(() => clearTimeout(timer));
}
