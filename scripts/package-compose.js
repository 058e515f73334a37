// Refreshes compose/, which holds what "jaguar-provision generate" writes for each mode by default.
import { fileURLToPath } from 'node:url';
import { generate } from '#dist/provision/commands/generate.js';
import { MODES } from '#dist/provision/topology/topology.js';

for (const mode of MODES)
  generate({ mode, out: fileURLToPath(new URL(`../compose/${mode}`, import.meta.url)) }, console.log);
