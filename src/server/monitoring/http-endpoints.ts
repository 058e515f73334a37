import { createServer, type IncomingMessage, type Server } from 'node:http';
import { Metrics, type Vitals } from './metrics.js';

const MAX_CONNECTIONS = 64;
const REQUEST_TIMEOUT_MS = 10_000;
const PLAIN_TEXT = 'text/plain; charset=utf-8';

interface Answer {
  readonly status: number;
  readonly body: string;
  readonly contentType?: string;
}

/** Serves `/metrics`, `/healthz` and `/readyz`. `vitals` gives undefined while the server starts or stops. */
export function createMonitoringServer(vitals: () => Vitals | undefined): Server {
  const metrics = new Metrics();
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, async (request, response) => {
    const { status, body, contentType } = await answer(request, metrics, vitals).catch(
      (error: Error): Answer => ({ status: 500, body: `${error.message}\n` }),
    );
    response.writeHead(status, { 'content-type': contentType ?? PLAIN_TEXT }).end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  return server;
}

async function answer(
  { method, url }: IncomingMessage,
  metrics: Metrics,
  readVitals: () => Vitals | undefined,
): Promise<Answer> {
  const path = url?.split('?')[0];
  if (method !== 'GET' && method !== 'HEAD') return { status: 405, body: 'use GET\n' };
  if (path === '/healthz') return { status: 200, body: 'alive\n' };
  if (path !== '/readyz' && path !== '/metrics')
    return { status: 404, body: 'the paths are /metrics, /healthz and /readyz\n' };
  const vitals = readVitals();
  if (vitals === undefined) return { status: 503, body: 'the server is starting or stopping\n' };
  if (path === '/metrics') return { status: 200, body: await metrics.render(vitals), contentType: metrics.contentType };
  return vitals.problem === undefined ? { status: 200, body: 'ready\n' } : { status: 503, body: `${vitals.problem}\n` };
}
