// Matches regular expressions by running all alternatives in step (Pike's method), in time that is linear in the
// text. JavaScript's own matcher backtracks, so one bad pattern would hold a thread past any cancel, and it finds
// the first alternative where SQL wants the longest.

import { poll } from '../../../types/interrupts.js';
import { MAX_MATCH_STEPS, matchTooCostly } from './match-limits.js';
import { RegexProgram, unitsIn } from './regex-program.js';
import type { RegexOptions } from './regex-syntax.js';
import { RegexTester } from './regex-tester.js';

/** Where the match and then each group starts and ends, in pairs. A group that took no part has -1. */
export type Spans = readonly number[];

interface Thread {
  readonly step: number;
  readonly spans: Spans;
}

export class Regex {
  private readonly program: RegexProgram;
  private readonly tester: RegexTester;
  private readonly noSpans: Spans;
  /** For each step, the last round in which a thread reached it. */
  private readonly reached: Float64Array;
  private round = 0;

  constructor(pattern: string, options: RegexOptions) {
    this.program = new RegexProgram(pattern, options);
    this.tester = new RegexTester(this.program);
    this.noSpans = new Array(2 * (this.program.groupCount + 1)).fill(-1);
    this.reached = new Float64Array(this.program.steps.length);
  }

  test(text: string): boolean {
    return this.tester.test(text);
  }

  /** The leftmost match. */
  find(text: string): Spans | undefined {
    return this.run(text, 0, { steps: 0 });
  }

  /** Every match that does not overlap an earlier one. */
  *findAll(text: string): Generator<Spans> {
    const work = { steps: 0 };
    for (let from = 0; from <= text.length; ) {
      const spans = this.run(text, from, work);
      if (spans === undefined) return;
      yield spans;
      from = spans[1] > spans[0] ? spans[1] : spans[1] + unitsIn(text.codePointAt(spans[1]) ?? 0);
    }
  }

  private run(text: string, from: number, work: { steps: number }): Spans | undefined {
    const { steps, entry, prefersShortest } = this.program;
    let best: Spans | undefined;
    let threads: Thread[] = [];
    for (let at = from; ; ) {
      const code = text.codePointAt(at) ?? -1;
      if (best === undefined) threads.push({ step: entry, spans: this.noSpans });
      const before = at > 0 ? text.charCodeAt(at - 1) : -1;
      // Threads are in order of preference, which puts earlier starts first. A stack gives them in that order.
      const pending = threads.reverse();
      threads = [];
      this.round++;
      for (let thread = pending.pop(); thread !== undefined; thread = pending.pop()) {
        if (this.reached[thread.step] === this.round) continue;
        this.reached[thread.step] = this.round;
        if (++work.steps > MAX_MATCH_STEPS) throw matchTooCostly();
        const step = steps[thread.step];
        const { spans } = thread;
        poll(spans.length);
        if (best !== undefined && spans[0] > best[0] - (prefersShortest ? 1 : 0)) continue;
        if (step.kind === 'match') {
          best = spans;
        } else if (step.kind === 'character') {
          if (code >= 0 && step.test(code)) threads.push({ step: step.next, spans });
        } else if (step.kind === 'fork') {
          pending.push({ step: step.other, spans }, { step: step.next, spans });
        } else if (step.kind === 'save') {
          pending.push({ step: step.next, spans: spans.with(step.slot, at) });
        } else if (step.test(before, code)) {
          pending.push({ step: step.next, spans });
        }
      }
      if (code < 0 || (best !== undefined && threads.length === 0)) return best;
      at += unitsIn(code);
    }
  }
}
