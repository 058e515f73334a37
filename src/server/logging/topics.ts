/** What the log can be about, the least `RAY_LOG_LEVEL` that shows it, and its severity there. */
export const TOPICS = {
  fault: { minLevel: 0, severity: 'error' },
  warning: { minLevel: 1, severity: 'warn' },
  lifecycle: { minLevel: 2, severity: 'info' },
  engine: { minLevel: 3, severity: 'info' },
  slowStatement: { minLevel: 4, severity: 'info' },
  connection: { minLevel: 5, severity: 'info' },
  failedStatement: { minLevel: 6, severity: 'info' },
  engineDetail: { minLevel: 7, severity: 'debug' },
  statement: { minLevel: 8, severity: 'debug' },
  message: { minLevel: 9, severity: 'trace' },
} as const;

export type Topic = keyof typeof TOPICS;

export function isLogged(topic: Topic, level: number): boolean {
  return level >= TOPICS[topic].minLevel;
}
