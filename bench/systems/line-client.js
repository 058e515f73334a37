import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

const END = 'end of the answer';

/** Keeps a command-line SQL client running, so that its start-up is not measured. It must print rows with tabs. */
export function lineClient(program, args) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    pid: child.pid,

    async send(commands) {
      child.stdin.write(`${commands}\nselect '${END}';\n`);
      const rows = [];
      for (let line = await lines.next(); line.value !== END; line = await lines.next()) {
        if (line.done) throw new Error(`${program} failed on: ${commands}`);
        rows.push(line.value.split('\t'));
      }
      return rows;
    },

    async close() {
      child.stdin.end();
      await once(child, 'exit');
    },
  };
}
