import { checkPatternLength } from './match-limits.js';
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

const MAX_STEPS = 10_000;
const MAX_GROUPS = 100;

/** A regular expression as a nondeterministic automaton. Group 0 is the whole match. */
export class RegexProgram {
  readonly steps: Step[] = [{ kind: 'match' }];
  readonly entry: number;
  readonly groupCount: number;
  readonly prefersShortest: boolean;
  private emitted = 0;

  constructor(pattern: string, options: RegexOptions) {
    checkPatternLength(pattern);
    const parser = new RegexParser(pattern, options);
    const body = parser.parse();
    if (parser.groupCount > MAX_GROUPS) throw invalidRegex('regular expression is too complex');
    this.entry = this.emit({ kind: 'group', number: 0, body }, 0);
    this.groupCount = parser.groupCount;
    this.prefersShortest = parser.prefersShortest ?? false;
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
}

/** The length of a character in a string. */
export function unitsIn(code: number): number {
  return code > 0xffff ? 2 : 1;
}
