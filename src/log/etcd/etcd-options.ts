export interface EtcdOptions {
  /** `http://host:port` or `https://host:port` for each member. */
  readonly endpoints: readonly string[];
  /** In PEM, and read for each new connection. Without `ca`, the system's authorities are trusted. */
  readonly tls?: {
    readonly ca?: string | Buffer;
    readonly cert?: string | Buffer;
    readonly key?: string | Buffer;
  };
}
