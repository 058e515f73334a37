import type { Row } from '../../../engine/write/transaction.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { HELP_TOPICS } from './help-topics.js';

/** The lines of a topic, or the list of topics. Of `help create index`, the last word that is a topic counts. */
export function helpLines(request: string | undefined): Row[] {
  if (request === undefined) {
    const topics = HELP_TOPICS.map(({ name, summary }) => `help ${name.padEnd(12)} (${summary})`);
    return ['You can enter the following commands:', ...topics].map((line) => [line]);
  }
  for (const word of request.split(' ').reverse()) {
    const topic = HELP_TOPICS.find(({ name, aliases }) => name === word || aliases.includes(word));
    if (topic !== undefined)
      return topic.text
        .trim()
        .split('\n')
        .map((line) => [line]);
  }
  throw new SqlError(SqlState.undefinedObject, `there is no help on "${request}"`, {
    hint: `The topics are: ${HELP_TOPICS.map(({ name }) => name).join(', ')}.`,
  });
}
