import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import type { Home } from '../../server/config/home.js';
import type { SettingTexts } from '../topology/topology.js';
import type { MemberHealth } from '../verify/etcd-health.js';

const TIMEOUT_MS = 10_000;

/** Asks one member of an etcd that we did not start, with the certificates that the server would use. */
export async function askMember(url: string, home: Home, settings: SettingTexts): Promise<MemberHealth> {
  const read = (file?: string): Buffer | undefined => (file ? readFileSync(resolve(home.root, file)) : undefined);
  const ask = async (path: string): Promise<Record<string, unknown>> => {
    const request = (url.startsWith('https:') ? httpsGet : httpGet)(new URL(path, url), {
      ca: read(settings.ETCD_CA_FILE),
      cert: read(settings.ETCD_CERT_FILE),
      key: read(settings.ETCD_KEY_FILE),
      agent: false,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    return Object(await json(response).catch(() => undefined));
  };
  const unhealthy = (cause: string): MemberHealth => ({ name: url, kind: 'unhealthy', cause });
  try {
    const { etcdserver: version } = await ask('/version');
    if (typeof version !== 'string') return unhealthy('what answers there is not etcd');
    const { health, reason } = await ask('/health');
    if (health === 'true') return { name: url, kind: 'healthy', version };
    return unhealthy(typeof reason === 'string' && reason !== '' ? reason : 'it has no quorum, or has raised an alarm');
  } catch (error) {
    const { name, message, code } = error as NodeJS.ErrnoException;
    return unhealthy(name === 'AbortError' ? 'it did not answer in time' : message || String(code));
  }
}
