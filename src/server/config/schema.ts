import { isIP } from 'node:net';
import { z } from 'zod';

/** Node's timers overflow beyond 2^31 ms, about 24 days. */
const MAX_TIMEOUT_SECONDS = 2_000_000;
const HOST_NAME = /^[a-z0-9]([a-z0-9_.-]*[a-z0-9])?$/i;

function wholeNumber(min: number, max: number): z.ZodType<number, string> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z
    .string()
    .regex(/^\d{1,15}$/, { error })
    .transform(Number)
    .pipe(z.number().min(min, { error }).max(max, { error }));
}

const seconds = z
  .string()
  .regex(/^\d{1,15}(\.\d{1,3})?$/, { error: 'must be a number of seconds, such as 30 or 0.5' })
  .transform(Number)
  .pipe(z.number().max(MAX_TIMEOUT_SECONDS, { error: `must be at most ${MAX_TIMEOUT_SECONDS} seconds` }));

const yesOrNo = z.stringbool({
  truthy: ['yes', 'true', 'on', '1'],
  falsy: ['no', 'false', 'off', '0'],
  error: 'must be yes or no',
});
const port = wholeNumber(1, 65535);
const megabytes = wholeNumber(1, 1_048_576);
const text = z.string().refine((value) => !value.includes('\0'), { error: 'must not contain a zero byte' });
// Taken as it stands, `~/data` would make a directory named `~`. Expanded, it would depend on who reads the file.
const path = text.refine((value) => !/^(~(\/|$)|\$)/.test(value), {
  error: 'must be a full path or one that starts at the home, since ~ and $NAME are not expanded',
});

const address = z.string().refine((value) => isIP(value) !== 0 || (HOST_NAME.test(value) && !/^[\d.]+$/.test(value)), {
  error: 'must be one IP address or host name, such as 127.0.0.1, or 0.0.0.0 for every interface',
});

const urls = z
  .string()
  .transform((value) => value.split(/[\s,]+/).filter((url) => url !== ''))
  .refine((list) => list.every((url) => /^https?:\/\//.test(url) && URL.canParse(url)), {
    error: 'must be URLs separated by commas, such as https://etcd1:2379,https://etcd2:2379',
  });

/** Every key of `jaguar.conf`, from its text to its value. docs/configuration.md says what each one does. */
export const settingsSchema = z.object({
  PORT: port.default(8888),
  LISTEN_ADDRESS: address.default('127.0.0.1'),
  TLS_CERT_FILE: path.optional(),
  TLS_KEY_FILE: path.optional(),
  REQUIRE_TLS: yesOrNo.default(false),

  DATA_DIRECTORY: path.default('data'),
  SCRATCH_DIRECTORY: path.default('tmp'),
  REQUIRE_MOUNT: yesOrNo.default(false),
  LOAD_DIRECTORY: path.optional(),

  CLUSTER_MODE: yesOrNo.default(false),
  ETCD_ENDPOINTS: urls.default([]),
  ETCD_CA_FILE: path.optional(),
  ETCD_CERT_FILE: path.optional(),
  ETCD_KEY_FILE: path.optional(),

  LICENSE_ISSUER: text.optional(),

  HASHJOIN_BUFFER_SIZE: wholeNumber(0, 1_048_576).default(64),
  BUFF_READER_BLOCKS: wholeNumber(1, 1_048_576).default(8),
  BUFF_READER_MAXMEM: megabytes.default(16),
  CACHE_SIZE: wholeNumber(1, 2000).default(256),
  SESSION_THREADS: wholeNumber(1, 64).optional(),
  POOL_THREADS: wholeNumber(1, 256).optional(),

  MAX_CONNECTIONS: wholeNumber(1, 100_000).default(2000),
  LOGIN_TIMEOUT: seconds.refine((value) => value > 0, { error: 'must be more than 0 seconds' }).default(30),
  IDLE_TRANSACTION_TIMEOUT: seconds.default(3600),
  STATEMENT_TIMEOUT: seconds.default(0),

  RAY_LOG_LEVEL: wholeNumber(0, 9).default(3),
  LOG_FILE_SIZE: megabytes.default(16),
  LOG_FILE_COUNT: wholeNumber(1, 1000).default(5),
  METRICS_PORT: port.optional(),
  METRICS_ADDRESS: address.default('127.0.0.1'),
});

export type Settings = Readonly<z.output<typeof settingsSchema>>;
export type SettingName = keyof Settings;

export const SETTING_NAMES = settingsSchema.keyof().options;

/** The settings that name a file or directory. A relative one is taken from `JAGUAR_HOME`. */
export const PATH_SETTINGS = [
  'TLS_CERT_FILE',
  'TLS_KEY_FILE',
  'DATA_DIRECTORY',
  'SCRATCH_DIRECTORY',
  'LOAD_DIRECTORY',
  'ETCD_CA_FILE',
  'ETCD_CERT_FILE',
  'ETCD_KEY_FILE',
] as const satisfies readonly SettingName[];

/** The settings that a running server cannot take on. SIGHUP applies all the others. */
export const RESTART_SETTINGS: readonly SettingName[] = [
  'PORT',
  'LISTEN_ADDRESS',
  'DATA_DIRECTORY',
  'SCRATCH_DIRECTORY',
  'REQUIRE_MOUNT',
  'CLUSTER_MODE',
  'ETCD_ENDPOINTS',
  'CACHE_SIZE',
  'SESSION_THREADS',
  'POOL_THREADS',
  'METRICS_PORT',
  'METRICS_ADDRESS',
];

/** What is wrong with settings that are each valid alone. */
export function conflictsIn(settings: Settings): string[] {
  const conflicts: string[] = [];
  for (const [first, second] of [
    ['TLS_CERT_FILE', 'TLS_KEY_FILE'],
    ['ETCD_CERT_FILE', 'ETCD_KEY_FILE'],
  ] as const) {
    if ((settings[first] === undefined) !== (settings[second] === undefined)) {
      conflicts.push(`${first} and ${second} go together: set both or neither`);
    }
  }
  if (settings.REQUIRE_TLS && settings.TLS_CERT_FILE === undefined) {
    conflicts.push('REQUIRE_TLS=yes needs TLS_CERT_FILE and TLS_KEY_FILE');
  }
  if (settings.CLUSTER_MODE && settings.ETCD_ENDPOINTS.length === 0) {
    conflicts.push('CLUSTER_MODE=yes needs ETCD_ENDPOINTS, the URLs of the etcd that orders commits');
  }
  if (!settings.CLUSTER_MODE && settings.ETCD_ENDPOINTS.length > 0) {
    conflicts.push('ETCD_ENDPOINTS is set but CLUSTER_MODE is not: set CLUSTER_MODE=yes, or remove the endpoints');
  }
  if (settings.METRICS_PORT === settings.PORT) conflicts.push('METRICS_PORT must differ from PORT');
  return conflicts;
}
