/** Directives for sections and symbols, and those that matter only to a linker or a debugger. */
import { byteAlignment, type Directive, dataDirectives, expectArguments, spelt } from './data.js';
import { Problem } from './errors.js';
import { mostOutputBytes } from './limits.js';
import type { Program } from './program.js';
import { type Argument, problemAt, symbolName, unquoted } from './source.js';

const wholeName = new RegExp(`^${symbolName}$`);

function nameIn(argument: Argument): string {
  if (!wholeName.test(argument.text) || argument.text === '.') throw problemAt(argument, 'expected a name');
  return argument.text;
}

export const assign: Directive = (program, args, statement) => {
  expectArguments(args, 2);
  program.symbols.define(nameIn(args[0]), program.now, args[1]);
  // A symbol that nothing uses may still be wrong.
  program.reserve(statement, 0, (_image, _offset, moment) => program.symbols.evaluate(args[1], moment));
};

function enterSection({ sections }: Program, [name, flags]: readonly Argument[]): void {
  if (!name?.text) throw new Problem('expected the name of a section');
  sections.enter(sections.named(unquoted(name.text), flags?.text.startsWith('"') ? flags.text : undefined));
}

const common: Directive = (program, args, statement) => {
  expectArguments(args, 2, 3);
  const { sections } = program;
  const [name, size] = [nameIn(args[0]), program.constant(args[1], 0, mostOutputBytes)];
  const alignment = args[2] ? byteAlignment(program, args[2]) : 1;
  sections.push();
  sections.enter(sections.named('.bss'));
  program.reserve(statement, sections.gapTo(alignment));
  const start = program.now;
  program.reserve(statement, size);
  sections.pop();
  program.symbols.define(name, start);
};

const directives = new Map<string, Directive>([
  ...dataDirectives,
  ...spelt('.equ .set .equiv', assign),
  ...spelt('.comm .lcomm', common),
  ...['.text', '.data', '.bss'].flatMap((name) => spelt(name, ({ sections }) => sections.enter(sections.named(name)))),
  ...spelt('.section', enterSection),
  ...spelt('.previous', ({ sections }) => sections.goBack()),
  ...spelt('.pushsection', (program, args) => {
    program.sections.push();
    enterSection(program, args);
  }),
  ...spelt('.popsection', ({ sections }) => {
    if (!sections.pop()) throw new Problem('this has no .pushsection');
  }),
  ...spelt('.error .err', (_, [message]) => {
    throw new Problem(unquoted(message?.text ?? 'the source reports an error here'));
  }),
  ...spelt(
    '.globl .global .local .weak .extern .hidden .protected .internal .private_extern .type .size .variant_pcs ' +
      '.func .endfunc .def .scl .endef .arch .arch_extension .cpu .file .loc .ident .addrsig .addrsig_sym .warning ' +
      '.build_version .subsections_via_symbols .loh',
    () => {},
  ),
]);

export function directiveNamed(name: string, { sections }: Program): Directive {
  const isIgnored = /^\.(cfi|seh|aeabi)_/.test(name) || (/^\.[su]leb128$/.test(name) && !sections.current.isLoaded);
  const directive = isIgnored ? () => {} : directives.get(name);
  if (!directive) throw new Problem(`unknown directive '${name}'`, 0, name.length);
  return directive;
}
