import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { type Finding, fail, pass } from '../finding.js';
import type { PortPlan } from '../plan/ports.js';
import { hostAndPort } from '../topology/addresses.js';

const CONNECT_TIMEOUT_MS = 5000;
const SSL_REQUEST = Buffer.from([0, 0, 0, 8, 4, 210, 22, 47]);

/** Whether something accepts connections there. With `asServer`, it must also answer as a Jaguar server would. */
export async function answers(host: string, port: number, asServer = false): Promise<boolean> {
  const socket = connect({ host, port, signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
  try {
    await once(socket, 'connect');
    if (!asServer) return true;
    socket.write(SSL_REQUEST);
    for await (const reply of socket) return ['S', 'N'].includes(String(reply));
    return false;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

/** The error code that listening there gives on this machine, if any. */
export async function bindError(host: string, port: number): Promise<string | undefined> {
  const server = createServer();
  try {
    await once(server.listen({ host, port }), 'listening');
    await once(server.close(), 'close');
    return undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code;
  }
}

export function portIsOurs({ node, listenAddress, port }: PortPlan): Finding {
  return pass('port', `${hostAndPort(listenAddress, port)} is held by ${node.name}`);
}

/** Whether a port that none of our nodes holds can be had. `problem` is the error code that binding it would give. */
export function checkFreePort({ node, listenAddress, port }: PortPlan, problem: string | undefined): Finding {
  const place = `port ${port} on ${listenAddress}`;
  if (problem === undefined) return pass('port', `${hostAndPort(listenAddress, port)} is free for ${node.name}`);
  if (problem === 'EADDRINUSE') {
    const other = node.name.startsWith('server') ? ', or choose another with --port' : '';
    const mend = `Stop the program that holds it ("ss -ltnp sport = :${port}" names it)${other}.`;
    return fail('port', `${place} is in use by another program, and ${node.name} needs it`, mend);
  }
  if (problem === 'EACCES') return fail('port', `${place} is reserved for root`, 'Choose a --port from 1024 up.');
  return fail('port', `${listenAddress} is not an address of this machine (${problem})`, 'Correct it with --listen.');
}
