// Matches regular expressions by running all alternatives in step (Pike's method), in time that is linear in the
// text. JavaScript's own matcher backtracks, so one bad pattern would hold a thread past any cancel, and it finds
// the first alternative where SQL wants the longest.

import { checkPatternLength, MAX_MATCH_STEPS, matchTooCostly } from './match-limits.js';
import {
  type CharacterTest,
  invalidRegex,
  type PlaceTest,
  type RegexNode,
  type RegexOptions,
  RegexParser,
} from './regex-syntax.js';

type Step =
  | { readonly kind: 'character'; readonly test: CharacterTest; readonly next: number }
  | { readonly kind: 'place'; readonly test: PlaceTest; readonly next: number }
  | { readonly kind: 'save'; readonly slot: number; readonly next: number }
  /** `next` is preferred. */
  | { readonly kind: 'fork'; readonly next: number; readonly other: number }
  | { readonly kind: 'match' };

/** Where the match and then each group starts and ends, in pairs. A group that took no part has -1. */
export type Spans = readonly number[];

interface Thread {
  readonly step: number;
  readonly spans: Spans;
}

const MAX_STEPS = 10_000;
const MAX_GROUPS = 100;

export class Regex {
  readonly groupCount: number;
  private readonly steps: Step[] = [{ kind: 'match' }];
  private readonly entry: number;
  private readonly prefersShortest: boolean;
  private readonly noSpans: Spans;
  /** For each step, the last round in which a thread reached it. */
  private readonly reached: Float64Array;
  private round = 0;
  private emitted = 0;

  constructor(pattern: string, options: RegexOptions) {
    checkPatternLength(pattern);
    const parser = new RegexParser(pattern, options);
    const body = parser.parse();
    if (parser.groupCount > MAX_GROUPS) throw invalidRegex('regular expression is too complex');
    this.entry = this.emit({ kind: 'group', number: 0, body }, 0);
    this.groupCount = parser.groupCount;
    this.prefersShortest = parser.prefersShortest ?? false;
    this.noSpans = new Array(2 * (this.groupCount + 1)).fill(-1);
    this.reached = new Float64Array(this.steps.length);
  }

  test(text: string): boolean {
    return this.run(text, 0, false, { steps: 0 }) !== undefined;
  }

  /** The leftmost match. */
  find(text: string): Spans | undefined {
    return this.run(text, 0, true, { steps: 0 });
  }

  /** Every match that does not overlap an earlier one. */
  *findAll(text: string): Generator<Spans> {
    const work = { steps: 0 };
    for (let from = 0; from <= text.length; ) {
      const spans = this.run(text, from, true, work);
      if (spans === undefined) return;
      yield spans;
      from = spans[1] > spans[0] ? spans[1] : spans[1] + unitsIn(text.codePointAt(spans[1]) ?? 0);
    }
  }

  private add(step: Step): number {
    return this.steps.push(step) - 1;
  }

  /** Adds the steps that match `node` and go on to `next`, and returns the first. */
  private emit(node: RegexNode, next: number): number {
    if (++this.emitted > MAX_STEPS) throw invalidRegex('regular expression is too complex');
    switch (node.kind) {
      case 'character':
      case 'place':
        return this.add({ ...node, next });
      case 'sequence':
        return node.items.reduceRight((rest, item) => this.emit(item, rest), next);
      case 'choice':
        return node.items
          .map((item) => this.emit(item, next))
          .reduceRight((other, first) => this.add({ kind: 'fork', next: first, other }));
      case 'group': {
        const close = this.add({ kind: 'save', slot: 2 * node.number + 1, next });
        return this.add({ kind: 'save', slot: 2 * node.number, next: this.emit(node.body, close) });
      }
      case 'repeat':
        return this.emitRepeat(node, next);
    }
  }

  private emitRepeat({ min, max, isLazy, body }: Extract<RegexNode, { kind: 'repeat' }>, next: number): number {
    const fork = (again: number): Step =>
      isLazy ? { kind: 'fork', next, other: again } : { kind: 'fork', next: again, other: next };
    let first = next;
    if (max === Infinity) {
      first = this.add(fork(next));
      this.steps[first] = fork(this.emit(body, first));
    } else {
      for (let i = min; i < max; i++) first = this.add(fork(this.emit(body, first)));
    }
    for (let i = 0; i < min; i++) first = this.emit(body, first);
    return first;
  }

  private run(text: string, from: number, keepsSpans: boolean, work: { steps: number }): Spans | undefined {
    let best: Spans | undefined;
    let threads: Thread[] = [];
    for (let at = from; ; ) {
      const code = text.codePointAt(at) ?? -1;
      if (best === undefined) threads.push({ step: this.entry, spans: this.noSpans });
      const before = at > 0 ? text.charCodeAt(at - 1) : -1;
      // Threads are in order of preference, which puts earlier starts first. A stack gives them in that order.
      const pending = threads.reverse();
      threads = [];
      this.round++;
      for (let thread = pending.pop(); thread !== undefined; thread = pending.pop()) {
        if (this.reached[thread.step] === this.round) continue;
        this.reached[thread.step] = this.round;
        if (++work.steps > MAX_MATCH_STEPS) throw matchTooCostly();
        const step = this.steps[thread.step];
        const { spans } = thread;
        if (best !== undefined && spans[0] > best[0] - (this.prefersShortest ? 1 : 0)) continue;
        if (step.kind === 'match') {
          if (!keepsSpans) return spans;
          best = spans;
        } else if (step.kind === 'character') {
          if (code >= 0 && step.test(code)) threads.push({ step: step.next, spans });
        } else if (step.kind === 'fork') {
          pending.push({ step: step.other, spans }, { step: step.next, spans });
        } else if (step.kind === 'save') {
          pending.push({ step: step.next, spans: keepsSpans ? spans.with(step.slot, at) : spans });
        } else if (step.test(before, code)) {
          pending.push({ step: step.next, spans });
        }
      }
      if (code < 0 || (best !== undefined && threads.length === 0)) return best;
      at += unitsIn(code);
    }
  }
}

function unitsIn(code: number): number {
  return code > 0xffff ? 2 : 1;
}
