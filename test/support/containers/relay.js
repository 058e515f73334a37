// Runs inside a network namespace, and passes on the connections of a socket that listens outside it.
import { connect } from 'node:net';
import { pipeline } from 'node:stream';

const [host, port] = process.argv.slice(2);

process.on('disconnect', () => process.exit());
process.on('message', (_, listener) => {
  listener.on('connection', (client) => {
    const server = connect({ host, port: Number(port), noDelay: true });
    pipeline(client.setNoDelay(), server, client, () => undefined);
  });
  process.send('listening');
});
