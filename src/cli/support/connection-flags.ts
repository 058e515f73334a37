import type { Command } from 'commander';
import { ADMIN_USER } from '../../server/config/admin-password.js';

const TLS_MODES = ['off', 'require', 'verify'] as const;

export interface ConnectionFlags {
  readonly user?: string;
  /** True for a `-p` with nothing after it, which asks. */
  readonly password?: string | true;
  readonly host?: string;
  readonly database?: string;
  readonly home?: string;
  readonly tls?: (typeof TLS_MODES)[number];
  readonly tlsCa?: string;
}

/** Adds the flags that say where to connect and as whom. A command that takes a database adds `-d` itself. */
export function addConnectionFlags(command: Command, defaultUser = ADMIN_USER): Command {
  return command
    .option('-u, --user <name>', `the user (default: ${defaultUser})`)
    .option('-p, --password [password]', 'the password; -p alone asks for it (default: $JAGUAR_PASSWORD)')
    .option('-h, --host <host:port>', "the server, or several with commas between (default: the home's)")
    .option('--home <directory>', 'the installation that supplies the defaults (default: $JAGUAR_HOME or ~/jaguar)')
    .addOption(
      command
        .createOption('--tls <mode>', 'forbid TLS, insist on it, or also check the certificate')
        .choices(TLS_MODES),
    )
    .option('--tls-ca <file>', "check the server's certificate against this authority");
}
