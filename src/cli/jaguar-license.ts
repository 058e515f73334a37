#!/usr/bin/env node
import { DEFAULT_DAYS, issue, keygen, show } from '../tools/license-commands.js';
import { createCommand, runCommand, wholeNumber } from './support/command.js';

const MAX_DAYS = 36_500;

const command = createCommand('jaguar-license', 'Issues and examines Jaguar licences.');

command
  .command('keygen')
  .description("make an issuer's key pair: issuer.key, which stays secret, and issuer.pub")
  .option('--out <directory>', 'where to write them', '.')
  .action(keygen);

command
  .command('issue')
  .description('answer a request from reqlicense with a licence')
  .argument('[request...]', 'the request, or a file that holds it (default: standard input)')
  .option('--key <file>', "the issuer's private key", 'issuer.key')
  .option('--days <count>', `how long it is valid (default: ${DEFAULT_DAYS})`, wholeNumber(1, MAX_DAYS))
  .addOption(command.createOption('--until <date>', 'its last day, as YYYY-MM-DD in UTC').conflicts('days'))
  .addOption(command.createOption('--perpetual', 'give it no end date').conflicts(['days', 'until']))
  .option('--licensee <name>', 'whom it is for')
  .action(issue);

command
  .command('show')
  .description("print a licence's terms, and fail unless it is valid")
  .argument('[file]', "a licence to examine by itself (default: the home's, as its server would judge it)")
  .option('--home <directory>', 'judge it for this installation (default: $JAGUAR_HOME or ~/jaguar)')
  .action(show);

await runCommand(command);
