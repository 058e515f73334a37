import { once } from 'node:events';
import type { Server } from 'node:net';
import { ServerError } from './server-error.js';

/** Room for a thousand clients that connect in the same instant. The kernel may allow less. */
const BACKLOG = 4096;

/** The names of the settings that gave an address and a port, for the error. */
interface Endpoint {
  readonly host: string;
  readonly port: number;
  readonly hostSetting: string;
  readonly portSetting: string;
}

export async function listen(server: Server, { host, port, hostSetting, portSetting }: Endpoint): Promise<void> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') {
      throw new ServerError(
        `port ${port} is already in use on ${host}`,
        `Stop the program that has it, or change ${portSetting} in jaguar.conf.`,
      );
    }
    const hint =
      code === 'EACCES'
        ? `Ports below 1024 need privileges: raise ${portSetting} in jaguar.conf.`
        : `${hostSetting} in jaguar.conf must be an address of this machine.`;
    throw new ServerError(`cannot listen on port ${port} of ${host}: ${message}`, hint);
  }
}
