import { isIP } from 'node:net';
import { z } from 'zod';
import { SETTING_NAMES, type SettingName, settingsSchema } from '../../server/config/schema.js';

export const MODES = ['native', 'scalable', 'distributed'] as const;
export const RUNTIMES = ['local', 'docker'] as const;
export const MAX_NODES = 96;

/** The settings that follow from the topology, and that its `settings` therefore cannot hold. */
export const PLACEMENT_SETTINGS: readonly SettingName[] = [
  'PORT',
  'LISTEN_ADDRESS',
  'DATA_DIRECTORY',
  'CLUSTER_MODE',
  'ETCD_ENDPOINTS',
];

function wholeNumber(min: number, max: number): z.ZodInt {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.int({ error }).min(min, { error }).max(max, { error });
}

function matching(pattern: RegExp, error: string): z.ZodString {
  return z.string({ error }).regex(pattern, { error });
}

// Names and addresses reach Compose files, certificates and GlusterFS, so each is held to a plain alphabet.
const name = matching(/^[a-z0-9]([a-z0-9-]{0,28}[a-z0-9])?$/, 'must be up to 30 lower-case letters, digits and dashes');
const image = matching(/^[A-Za-z0-9][\w./:@-]{0,254}$/, 'must be the name of an image, such as node:20-bookworm-slim');
const path = matching(/^[^\p{Cc}]+$/u, 'must be a path');
const yesOrNo = z.boolean({ error: 'must be true or false' });

const hostAddress = settingsSchema.shape.LISTEN_ADDRESS.unwrap().refine(
  (address) => isIP(address) !== 6 && address !== '0.0.0.0',
  { error: 'must be the IPv4 address or the name by which the other hosts reach this one' },
);

const hostSchema = z.strictObject({
  address: hostAddress,
  name: name.optional(),
  docker: matching(
    /^(unix:\/\/\/\S+|ssh:\/\/(\w[\w.-]*@)?\w[\w.-]*(:\d{1,5})?|tcp:\/\/\w[\w.-]*:\d{1,5})$/,
    'must be unix:///PATH, ssh://[USER@]HOST[:PORT] or tcp://HOST:PORT',
  ).optional(),
  certificates: path.optional(),
  brickDirectory: matching(/^\/[\w./-]+$/, 'must be an absolute path of letters, digits and . _ - /').optional(),
});

const settingName = z
  .string()
  .transform((key) => key.toUpperCase())
  .pipe(z.enum(SETTING_NAMES));
const settingValue = z
  .union([z.string(), z.number(), z.boolean()], { error: 'must be a single value' })
  .transform((value) => (typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value)));

const settings = z.record(z.string(), settingValue).transform((given, context) => {
  const values: SettingTexts = {};
  for (const [key, value] of Object.entries(given)) {
    const known = settingName.safeParse(key).data;
    const message =
      known === undefined
        ? 'is not a setting of jaguar.conf'
        : PLACEMENT_SETTINGS.includes(known)
          ? 'follows from the topology: use mode, port, listen, dataDirectory or etcd'
          : settingsSchema.shape[known].safeParse(value).error?.issues[0]?.message;
    if (message !== undefined) context.issues.push({ code: 'custom', message, path: [key], input: value });
    else if (known !== undefined) values[known] = value;
  }
  return values;
});

/** What a user asks for. docs/topology.md describes each field. */
export const topologySchema = z.strictObject(
  {
    mode: z.enum(MODES, { error: 'must be native, scalable or distributed' }).optional(),
    runtime: z.enum(RUNTIMES, { error: 'must be local or docker' }).optional(),
    name: name.optional(),
    port: wholeNumber(1, 65535).optional(),
    listen: settingsSchema.shape.LISTEN_ADDRESS.unwrap().optional(),
    nodes: wholeNumber(1, MAX_NODES).optional(),
    dataDirectory: path.optional(),
    etcd: z
      .array(z.url({ protocol: /^https?$/, error: 'must be a URL, such as https://etcd1:2379' }))
      .min(1, { error: 'must name at least one URL' })
      .optional(),
    storage: z
      .strictObject({ bricks: wholeNumber(1, MAX_NODES), arbiter: yesOrNo, tls: yesOrNo })
      .partial()
      .optional(),
    images: z.strictObject({ base: image, server: image, gluster: image, etcd: image }).partial().optional(),
    hosts: z.array(hostSchema, { error: 'must be a list of hosts' }).max(MAX_NODES).optional(),
    settings: settings.optional(),
  },
  { error: (issue) => (issue.code === 'invalid_type' ? 'must be fields such as "mode: native"' : undefined) },
);

export type Mode = (typeof MODES)[number];
export type Runtime = (typeof RUNTIMES)[number];
export type SettingTexts = Partial<Record<SettingName, string>>;
export type TopologyHost = z.output<typeof hostSchema>;
export type PartialTopology = z.output<typeof topologySchema>;

/** A topology with everything decided that `makePlan` needs. */
export interface Topology extends PartialTopology {
  readonly mode: Mode;
  readonly runtime: Runtime;
  readonly name: string;
  readonly port: number;
}
