import { asProvisionError, ProvisionError } from './provision-error.js';

export type Print = (line: string) => void;

/** One repeatable step of applying a plan. */
export interface Step {
  readonly title: string;
  /** What it sees to, for the dry run. */
  readonly purpose: string;
  /** Changes what differs from the plan, and reports each change. */
  run(report: Print): Promise<void> | void;
}

const RESUME = 'Then run the same command again: it carries on from here.';

function heading(steps: readonly Step[], step: Step): string {
  return `[${steps.indexOf(step) + 1}/${steps.length}] ${step.title}`;
}

/** Runs steps in order and shows their progress. A failure is thrown under the name of its step. */
export async function runSteps(steps: readonly Step[], print: Print): Promise<void> {
  for (const step of steps) {
    print(heading(steps, step));
    try {
      await step.run((line) => print(`      ${line}`));
    } catch (error) {
      const { message, hint, detail } = asProvisionError(error);
      const mend = hint === undefined ? `Mend that cause. ${RESUME}` : `${hint}\n${RESUME}`;
      throw new ProvisionError(`the step "${step.title}" failed: ${message}`, mend, detail);
    }
  }
}

export function describeSteps(steps: readonly Step[]): string[] {
  return steps.map((step) => `${heading(steps, step)}: ${step.purpose}`);
}
