/** Where selected instructions go: nested scopes, each of which remembers the values that it has computed. */
import type { Scalar } from '../../compiler/scalar.js';
import type { Target } from '../../compiler/target.js';
import type { Turns } from '../../compiler/tile/ir.js';
import { instruction, tryInstruction } from '../machine/instruction.js';
import { type Bank, copy, type Item, type Register, RegisterSource } from '../machine/ir.js';
import type { OperandLike } from '../machine/operands.js';

export interface Loop {
  readonly variable: string;
  readonly start: Scalar;
  readonly step: Scalar;
  readonly turns: Turns;
  /** If it is innermost, every address that its body uses. */
  readonly addresses?: readonly Scalar[];
  /** Registers that move on by a fixed amount at the end of each turn. */
  readonly inductions: { readonly register: Register; readonly step: Scalar }[];
}

export interface Scope {
  /** A loop's scope always lies directly inside its own `preheader`, which runs only if the loop does. */
  readonly kind: 'function' | 'section' | 'branch' | 'preheader' | 'loop';
  readonly loop?: Loop;
  readonly items: Item[];
  readonly known: Map<string, Register>;
  /** Addresses that are in registers, for their neighbours to be reached from. */
  readonly anchors: { readonly address: Scalar; readonly register: Register }[];
}

const longestPush = 4096;

export class Code {
  readonly registers = new RegisterSource();
  private readonly scopes: Scope[] = [];
  private readonly variableDepths = new Map<string, number>();
  /** Instructions go to the end of this scope, which is before any that is open inside it. */
  private depth = -1;
  private labelCount = 0;

  constructor(
    readonly target: Target,
    readonly isStreaming: boolean,
  ) {}

  get scope(): Scope {
    return this.scopes[this.depth];
  }

  create(bank: Bank): Register {
    return this.registers.create(bank);
  }

  /** The number makes it unique, so it must not run into digits before it. */
  createLabel(purpose: string): string {
    return `${purpose.replace(/\d$/, '$&_')}${++this.labelCount}`;
  }

  add(...runs: (readonly Item[])[]): void {
    const { items } = this.scope;
    for (const run of runs) {
      // A call takes only so many arguments.
      for (let first = 0; first < run.length; first += longestPush)
        items.push(...run.slice(first, first + longestPush));
    }
  }

  emit(mnemonic: string, ...operands: OperandLike[]): void {
    this.scope.items.push(instruction(mnemonic, ...operands));
  }

  /** False if an immediate does not fit. */
  tryEmit(mnemonic: string, ...operands: OperandLike[]): boolean {
    const found = tryInstruction(mnemonic, ...operands);
    if (found) this.scope.items.push(found);
    return found !== undefined;
  }

  copyOf(source: Register, to: Register = this.create(source.bank)): Register {
    this.scope.items.push(copy(to, source));
    return to;
  }

  /** Gives the items of a new scope, for the caller to put in their place. */
  nested(kind: Scope['kind'], build: () => void, loop?: Loop): Item[] {
    this.depth = this.scopes.push({ kind, loop, items: [], known: new Map(), anchors: [] }) - 1;
    if (loop) this.variableDepths.set(loop.variable, this.depth);
    build();
    this.depth--;
    return (this.scopes.pop() as Scope).items;
  }

  inPreheader<Result>(build: () => Result): Result {
    return this.at(this.depth - 1, build);
  }

  /** How deep the loop of a value's innermost variable lies. */
  depthOf(variables: readonly string[]): number {
    return variables.reduce((deepest, name) => Math.max(deepest, this.variableDepths.get(name) ?? 0), 0);
  }

  lookUp(key: string): Register | undefined {
    for (let depth = this.depth; depth >= 0; depth--) {
      const register = this.scopes[depth].known.get(key);
      if (register) return register;
    }
    return undefined;
  }

  /** Computes a value once, outside every loop that its variables allow. */
  shared(key: string, variables: readonly string[], build: () => Register): Register {
    const known = this.lookUp(key);
    if (known) return known;
    const floor = this.depthOf(variables);
    let depth = this.depth;
    const canLeave = (candidate: number): boolean => candidate > floor && this.scopes[candidate].loop?.turns === 'many';
    if (canLeave(depth)) depth--;
    // What a loop of few turns needs stays behind its guard, since it often makes none.
    const isWorthLifting = (preheader: number): boolean =>
      this.scopes[preheader].kind === 'preheader' && this.scopes[preheader + 1]?.loop?.turns !== 'few';
    while (isWorthLifting(depth) && canLeave(depth - 1)) depth -= 2;
    return this.remember(key, depth, build);
  }

  /** Computes a constant once for the whole stage. */
  perSection(key: string, build: () => Register): Register {
    return this.lookUp(key) ?? this.remember(key, this.sectionDepth, build);
  }

  /** Computes a value before this stage, for it and the later ones. */
  acrossSections(key: string, build: () => Register): Register {
    return this.lookUp(key) ?? this.remember(key, this.sectionDepth - 1, build);
  }

  private get sectionDepth(): number {
    return this.scopes.findLastIndex(({ kind }) => kind === 'section');
  }

  private remember(key: string, depth: number, build: () => Register): Register {
    const register = this.at(depth, build);
    this.scopes[depth].known.set(key, register);
    return register;
  }

  private at<Result>(depth: number, build: () => Result): Result {
    const outer = this.depth;
    this.depth = depth;
    const result = build();
    this.depth = outer;
    return result;
  }
}
