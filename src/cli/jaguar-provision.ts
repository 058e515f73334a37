#!/usr/bin/env node
import type { Command } from 'commander';
import { setUpAccount } from '../provision/bare/account.js';
import { install } from '../provision/bare/install.js';
import { setUpHost } from '../provision/bare/set-up-host.js';
import { down } from '../provision/commands/down.js';
import { generate } from '../provision/commands/generate.js';
import { check, logs, status, verify } from '../provision/commands/inspect.js';
import { up } from '../provision/commands/up.js';
import { MAX_NODES, MODES, RUNTIMES } from '../provision/topology/topology.js';
import { createCommand, runCommand, wholeNumber } from './support/command.js';
import { printable } from './support/printable.js';

const program = createCommand('jaguar-provision', 'Deploys Jaguar on one machine or many, and verifies it.');

function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

function onHome(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--home <directory>', 'the installation (default: $JAGUAR_HOME or ~/jaguar)');
}

function withTopology(command: Command): Command {
  return command
    .addOption(command.createOption('--mode <mode>', 'one server, one on GlusterFS, or many').choices(MODES))
    .option('--file <file>', 'a topology in YAML, or a host.conf; other flags override it')
    .option(
      '--nodes <count>',
      'the bricks of Scalable Mode, or the servers of Distributed Mode',
      wholeNumber(1, MAX_NODES),
    )
    .option('--bricks <count>', 'the bricks of the volume, a multiple of 3', wholeNumber(1, MAX_NODES))
    .option('--arbiter', 'keep two copies of the data and an arbiter, instead of three copies')
    .option('--port <port>', "the first server's port (default: 8888)", wholeNumber(1, 65535))
    .option('--listen <address>', 'where servers listen; beyond loopback they get TLS (default: 127.0.0.1)')
    .option('--name <name>', 'the prefix of its containers and volumes')
    .option('--base-image <image>', 'the Debian image with Node that images are built on')
    .option('--image <image>', 'a server image to use instead of building one')
    .option('--etcd-image <image>', 'an etcd image to use instead of building one');
}

function withRuntime(command: Command): Command {
  return withTopology(command)
    .addOption(command.createOption('--runtime <runtime>', 'default: local for native, else docker').choices(RUNTIMES))
    .option('--data-dir <directory>', 'local runtime: the data directory, such as one on a shared filesystem')
    .option('--etcd <urls>', 'local runtime: the members of an etcd that exists, with commas between');
}

withRuntime(onHome('up', 'Start a deployment or change it, and verify it. It changes only what differs.'))
  .option('--license <file>', 'a licence to install (default: the deployment issues its own)')
  .option('--issuer <key-or-file>', 'the public key of the licence issuer to trust')
  .option('--dry-run', 'show the plan and its steps, and change nothing')
  .action((flags) => up(flags, print));

onHome('status', 'Show the state of every node.')
  .option('--json', 'print JSON')
  .action((flags) => status(flags, print));

onHome('verify', 'Examine a deployment from its files to its answers. It repairs nothing.')
  .option('--json', 'print JSON')
  .action((flags) => verify(flags, print));

onHome('logs', "Show the nodes' logs.")
  .argument('[node...]', 'such as server-1 or gluster-2 (default: all)')
  .option('-n, --tail <lines>', 'how many of the last lines of each', wholeNumber(0, 1_000_000), 100)
  .option('-f, --follow', 'go on as more is written', false)
  .action((nodes, flags) => logs({ ...flags, nodes, tailLines: flags.tail }, print));

onHome('down', 'Stop a deployment and keep its data.')
  .option('--purge', 'delete the data too')
  .action((flags) => down(flags, print));

withRuntime(onHome('check', 'Examine the hosts: filesystem, noatime, memory, disk, ports, FUSE and Docker.'))
  .option('--apply', 'add noatime to the line in fstab, keep a backup, and remount')
  .option('--fstab <file>', 'the file to read and edit (default: /etc/fstab)')
  .option('--json', 'print JSON')
  .action((flags) => check(flags, print));

withTopology(program.command('generate').description('Write files for plain "docker compose up". It needs no Docker.'))
  .requiredOption('--out <directory>', 'where to write them')
  .action((flags) => generate(flags, print));

onHome('install', 'install.sh: copy this program into the home, and start nothing.')
  .option('--client', 'install only jag, genrand and jbench')
  .action((flags) => install(flags, print));

program
  .command('setup-account')
  .description('SetupUserAccount.sh: create the system user "jaguar". Needs root.')
  .action(() => setUpAccount(print));

onHome('setup-host', 'SetupGlusterOn*.sh: set up GlusterFS and etcd on a host of conf/host.conf. Needs root.')
  .addArgument(program.createArgument('<which>', 'which of the hosts this is').choices(['first', 'other']))
  .option('--arbiter', 'keep two copies of the data and an arbiter; give it on every host or none')
  .option('--wait <seconds>', 'how long to wait for the other hosts', wholeNumber(0, 86_400), 600)
  .option('--dry-run', 'show the plan and its steps, and change nothing')
  .action((which, flags) => setUpHost({ ...flags, isFirst: which === 'first', waitSeconds: flags.wait }, print));

await runCommand(program);
