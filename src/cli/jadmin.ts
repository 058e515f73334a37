#!/usr/bin/env node
import { addAccountCommands } from '../admin/account-commands.js';
import { addDataCommands } from '../admin/data-commands.js';
import { createCommand, runCommand } from './support/command.js';
import { addConnectionFlags } from './support/connection-flags.js';

const jadmin = addConnectionFlags(
  createCommand(
    'jadmin',
    "Manages databases, users and backups. When the home's server is stopped, it works on the files.",
  ),
);
addAccountCommands(jadmin);
addDataCommands(jadmin);

// The manual asks for the list of commands by giving none.
if (process.argv.length === 2) jadmin.outputHelp();
else await runCommand(jadmin);
