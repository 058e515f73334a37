import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import type Docker from 'dockerode';
import type { HostPlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { runProgram } from '../run-program.js';

const DEFAULT_URL = 'unix:///var/run/docker.sock';
const PLAIN_PORT = 2375;
const TLS_PORT = 2376;
const MAX_SSH_ERROR_LENGTH = 2000;

/** How to reach one Docker engine. */
export interface Endpoint {
  readonly url: string;
  readonly options: Docker.DockerOptions;
  /** The variables that point Compose at the same engine. */
  readonly environment: Readonly<Record<string, string | undefined>>;
}

/** A host's own endpoint, or else the one that the `docker` command would use. */
export async function endpointOf({ docker, certificates }: HostPlan): Promise<Endpoint> {
  const { url, tlsDirectory } =
    docker === undefined ? await defaultPlace() : { url: docker, tlsDirectory: certificates };
  return {
    url,
    options: optionsFor(url, tlsDirectory),
    environment: {
      DOCKER_HOST: url,
      DOCKER_CONTEXT: undefined,
      DOCKER_TLS_VERIFY: tlsDirectory && '1',
      DOCKER_CERT_PATH: tlsDirectory,
      // docker-compose lets these take the place of the engine's own authority.
      ...(tlsDirectory && { REQUESTS_CA_BUNDLE: undefined, CURL_CA_BUNDLE: undefined }),
    },
  };
}

interface Place {
  readonly url: string;
  readonly tlsDirectory: string | undefined;
}

/** DOCKER_CONTEXT comes before DOCKER_HOST, and that before the context in use. */
async function defaultPlace(): Promise<Place> {
  const { DOCKER_CONTEXT, DOCKER_HOST, DOCKER_TLS_VERIFY, DOCKER_CERT_PATH, DOCKER_CONFIG } = process.env;
  const tlsDirectory = DOCKER_TLS_VERIFY ? DOCKER_CERT_PATH || DOCKER_CONFIG || join(homedir(), '.docker') : undefined;
  const fromVariables = { url: DOCKER_HOST || DEFAULT_URL, tlsDirectory };
  if (DOCKER_CONTEXT === 'default' || (DOCKER_HOST && !DOCKER_CONTEXT)) return fromVariables;
  // Docker Desktop, Colima and rootless Docker each announce their socket through a context.
  const output = await runProgram('docker', ['context', 'inspect', ...(DOCKER_CONTEXT ? ['--', DOCKER_CONTEXT] : [])], {
    hint: 'Check DOCKER_CONTEXT against "docker context ls".',
  }).catch((error) => {
    // Falling back from a context that was asked for would deploy on the wrong engine.
    if (DOCKER_CONTEXT) throw error;
  });
  if (output === undefined) return fromVariables;
  const [{ Name, Endpoints, TLSMaterial, Storage }] = JSON.parse(output);
  if (Name === 'default' || !Endpoints?.docker?.Host) return fromVariables;
  return { url: Endpoints.docker.Host, tlsDirectory: TLSMaterial?.docker && join(Storage.TLSPath, 'docker') };
}

function optionsFor(url: string, tlsDirectory: string | undefined): Docker.DockerOptions {
  // dockerode fills whatever is absent from DOCKER_HOST, which may name another engine.
  const plain = { socketPath: undefined, host: undefined, ca: undefined, cert: undefined, key: undefined };
  if (url.startsWith('unix://')) return { ...plain, protocol: 'http', socketPath: url.slice('unix://'.length) };
  if (!/^(ssh|tcp):/.test(url) || !URL.canParse(url)) {
    throw new ProvisionError(`${url} is not a Docker endpoint that can be used`, 'Use unix://, ssh:// or tcp://.');
  }
  const { protocol, hostname, port } = new URL(url);
  if (protocol === 'ssh:')
    return { ...plain, protocol: 'http', host: hostname, port: 80, agent: new SshAgent(url) } as Docker.DockerOptions;
  if (tlsDirectory === undefined) return { ...plain, protocol: 'http', host: hostname, port: port || PLAIN_PORT };
  const [ca, cert, key] = ['ca.pem', 'cert.pem', 'key.pem'].map((name) => readFileSync(join(tlsDirectory, name)));
  return { ...plain, protocol: 'https', host: hostname, port: port || TLS_PORT, ca, cert, key };
}

/**
 * Carries requests through the system's ssh, as the `docker` command does. dockerode's own SSH client
 * would ignore the user's keys and configuration, and would not check the host's key.
 */
class SshAgent extends Agent {
  constructor(private readonly url: string) {
    super({ keepAlive: true });
  }

  override createConnection(): Duplex {
    const options = ['-o', 'BatchMode=yes', '-o', 'ConnectTimeout=10'];
    const ssh = spawn('ssh', [...options, '--', this.url, 'docker', 'system', 'dial-stdio']);
    let complaint = '';
    ssh.stderr.on('data', (text) => {
      complaint = `${complaint}${text}`.slice(-MAX_SSH_ERROR_LENGTH);
    });
    const connection = new Duplex({
      read: () => void ssh.stdout.resume(),
      write: (bytes, _, done) => void ssh.stdin.write(bytes, () => done()),
      destroy: (error, done) => {
        ssh.kill();
        done(error);
      },
    });
    ssh.stdout.on('data', (bytes) => connection.push(bytes) || ssh.stdout.pause());
    // A failed write is followed by the exit of ssh, whose own words say more.
    ssh.stdin.on('error', () => undefined);
    ssh.on('error', (error) => connection.destroy(error));
    ssh.on('close', (status) => (status ? connection.destroy(new Error(complaint.trim())) : connection.push(null)));

    // What the agent asks of a socket. An idle connection must not keep this process alive.
    const handles = [ssh, ssh.stdin, ssh.stdout, ssh.stderr] as unknown as { ref(): void; unref(): void }[];
    return Object.assign(connection, {
      setKeepAlive: () => connection,
      setTimeout: () => connection,
      ref: () => handles.map((handle) => handle.ref()),
      unref: () => handles.map((handle) => handle.unref()),
    });
  }
}
