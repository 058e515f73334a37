import { asProvisionError } from './provision-error.js';

/** One line of `check` or `verify`. Whatever does not pass says how to mend it. */
export type Finding = { readonly name: string; readonly message: string } & (
  | { readonly status: 'pass' }
  | { readonly status: 'warn' | 'fail'; readonly mend: string }
);

export const RUN_UP = 'Run "jaguar-provision up".';

export function pass(name: string, message: string): Finding {
  return { name, status: 'pass', message };
}

export function warn(name: string, message: string, mend: string): Finding {
  return { name, status: 'warn', message, mend };
}

export function fail(name: string, message: string, mend: string): Finding {
  return { name, status: 'fail', message, mend };
}

/** The findings of `examine`. If it throws, that is a failure under `name`, mended by the error's hint or by `mend`. */
export async function examining(
  name: string,
  mend: string,
  examine: () => Promise<Finding | readonly Finding[]> | Finding | readonly Finding[],
): Promise<Finding[]> {
  try {
    return [await examine()].flat();
  } catch (error) {
    const { message, detail, hint = mend } = asProvisionError(error);
    return [fail(name, detail === undefined ? message : `${message}\n${detail}`, hint)];
  }
}

export function failuresIn(findings: readonly Finding[]): Finding[] {
  return findings.filter((finding) => finding.status === 'fail');
}

export function describeFinding({ name, message }: Finding): string {
  return message.startsWith(name) ? message : `${name}: ${message}`;
}

export function formatFindings(findings: readonly Finding[]): string[] {
  const width = Math.max(0, ...findings.map((finding) => finding.name.length));
  return findings.flatMap((finding) => {
    const [first, ...rest] = finding.message.split('\n');
    if (finding.status !== 'pass') rest.push(...`mend: ${finding.mend}`.split('\n'));
    return [`${finding.status}  ${finding.name.padEnd(width)}  ${first}`, ...rest.map((line) => `      ${line}`)];
  });
}

export function summarise(findings: readonly Finding[]): string {
  const count = (status: Finding['status']): number => findings.filter((finding) => finding.status === status).length;
  return `${count('pass')} checks passed, ${count('warn')} warned and ${count('fail')} failed`;
}
