/** Random well-typed programs, with schedules and shapes, across every feature of the language. */
import { Random } from '../../driver/random.js';

const narrowTypes = {
  f32: ['f32', 'f32', 'f16', 'bf16'],
  f64: ['f64'],
  i32: ['i32', 'i16', 'u16', 'i8', 'u8', 'i4', 'u4', 'i2', 'u2', 'bit'],
  i64: ['i64'],
};
const storedTypes = { f32: ['f32', 'f16', 'bf16'], f64: ['f64'], i32: ['i32', 'i16', 'u16', 'i8', 'u8'], i64: ['i64'] };
const arithmetic = ['f32', 'f32', 'f32', 'i32', 'i32', 'f64', 'i64'];
const isFloat = (type) => type.startsWith('f');

class Writer {
  inputs = [];
  outputs = [];
  statements = [];
  /** What later statements may read. */
  assigned = [];
  extents = new Map();
  names = 0;
  /** The inputs of products, for schedules to name. */
  operands = [];
  /** How often an input's axes stand in the order of its indices. Tidy programs merge indices and read in place. */
  tidiness = 50;

  constructor(random) {
    this.random = random;
  }

  pick = (choices) => this.random.pick(choices);
  chance = (percent) => this.random.chance(percent / 100);
  some = (indices, percent = 60) => indices.filter(() => this.chance(percent));
  shuffled = (items) =>
    items
      .map((item) => [this.random.below(1000), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);

  index(extent = undefined) {
    const name = `i${'abcdefghijklmnopqrstuvwxyz'[this.names++ % 26]}${this.names}`;
    this.extents.set(
      name,
      extent ?? (this.chance(20) ? this.pick([1, 2, 3, 8, 17, 32]) : this.pick(['M', 'N', 'K', 'G'])),
    );
    return name;
  }

  shapeOf = (indices) => (indices.length > 0 ? `[${indices.map((index) => this.extents.get(index)).join(', ')}]` : '');
  element = (name, indices) => (indices.length > 0 ? `${name}[${indices.join(', ')}]` : name);

  /** A new input that has every one of the indices. */
  input(type, indices, constPercent = 35) {
    const name = `T${this.names++}`;
    let axes = this.chance(this.tidiness) ? [...indices] : this.shuffled(indices);
    if (axes.length > 0 && axes.length < 3 && this.chance(4)) axes = [...axes, axes[0]];
    const constant = this.chance(constPercent) ? 'const ' : '';
    if ((axes.length === 0 && !arithmetic.includes(type)) || (axes.length < 4 && this.chance(4))) {
      this.inputs.push(
        `${constant}${name}: ${type}[${[...axes.map((index) => this.extents.get(index)), 3].join(', ')}]`,
      );
      return this.element(name, [...axes, this.random.below(3)]);
    }
    const strided = axes.length > 1 && this.chance(15) ? 'strided ' : '';
    this.inputs.push(`${constant}${name}: ${strided}${type}${this.shapeOf(axes)}`);
    return this.element(name, axes);
  }

  /** An earlier result, if the indices can subscript one. */
  earlier(type, indices) {
    const { name, extents, held } = this.assigned.length > 0 ? this.pick(this.assigned) : {};
    const axes = extents?.map((extent) => this.pick(indices.filter((index) => this.extents.get(index) === extent)));
    if (!axes || axes.includes(undefined)) return undefined;
    return held === type ? this.element(name, axes) : `${type}(${this.element(name, axes)})`;
  }

  lookup(entryType, indices) {
    const [code, entries] = this.pick([
      ['u4', 16],
      ['u2', 4],
    ]);
    const name = `T${this.names++}`;
    this.inputs.push(`${this.chance(70) ? 'const ' : ''}${name}: ${entryType}[${entries}]`);
    return `${name}[${this.input(code, indices)}]`;
  }

  /** An expression that has every one of the indices. */
  leaf(type, indices) {
    const own = this.pick(narrowTypes[type]);
    if (indices.length > 0 && storedTypes[type].includes(own) && this.chance(8)) return this.lookup(own, indices);
    return this.input(own, indices);
  }

  /** An expression that may have any of them. */
  extra(type, indices, depth) {
    if (this.chance(20))
      return `${type}(${isFloat(type) ? this.pick([0, 1, 0.5, -2, 3.25]) : this.pick([0, 1, 3, -7, 128])})`;
    return (this.chance(45) && this.earlier(type, indices)) || this.expression(type, this.some(indices), depth);
  }

  operand(type, kind, indices, reduced, depth) {
    const fixed = indices.filter((index) => index !== reduced.at(-1));
    const integer = (narrow) => {
      const plain = this.chance(15) ? this.lookup('i8', indices) : this.input(narrow, indices);
      return this.chance(30)
        ? `(${plain} - ${this.chance(30) ? 8 : this.input(this.pick(['i32', 'u8']), this.some(fixed))})`
        : plain;
    };
    if (kind === 'bytes') {
      const value = this.chance(15)
        ? `i8(${this.expression('f32', indices, 1)} * 20)`
        : integer(this.pick(['i8', 'u8', 'i4', 'u4', 'i2', 'u2', 'bit']));
      return type === 'i64' ? `i64(${value})` : value;
    }
    if (kind === 'halves') return `${type}(${integer(this.pick(['i16', 'i16', 'u16', 'u8']))})`;
    if (kind === 'any') return this.chance(70) ? this.input(type, indices) : this.expression(type, indices, depth);
    if (this.chance(25)) return this.lookup(kind, indices);
    if (this.chance(10)) return `f32(${this.input(this.pick(['i4', 'u2', 'i8']), indices)})`;
    return this.chance(25) ? `${kind}(${this.expression('f32', indices, 0)})` : this.input(kind, indices);
  }

  product(type, indices, depth, blocks = []) {
    const reduced = Array.from({ length: this.chance(20) && indices.length < 3 ? 2 : 1 }, () => this.index());
    const roles = indices.map((_, i) => (i === indices.length - 1 && this.chance(80) ? 1 : this.pick([0, 0, 0, 1, 2])));
    const sides = [0, 1].map((side) => [...indices.filter((_, i) => roles[i] !== 1 - side), ...blocks, ...reduced]);
    const kind = this.pick(
      {
        f32: ['any', 'any', 'f16', 'bf16', 'f32'],
        f64: ['any'],
        i32: ['bytes', 'bytes', 'halves', 'bits'],
        i64: ['halves', 'bytes'],
      }[type],
    );
    if (kind === 'bits')
      return `sum[${reduced}](${sides.map((side) => this.input('bit', side)).join(this.pick([' == ', ' != ']))})`;
    const factors = sides.map((side) => this.operand(type, kind, side, reduced, depth));
    this.operands.push(...factors.join().match(/T\d+/g));
    if (this.chance(20)) factors.push(this.extra(type, this.some([...indices, reduced[0]], 40), 0));
    return `sum[${reduced}](${this.shuffled(factors).join(' * ')})`;
  }

  expression(type, indices, depth) {
    if (depth <= 0) return this.leaf(type, indices);
    const inner = () => this.expression(type, indices, depth - 1);
    const extra = () => this.extra(type, indices, depth - 2);
    const floats = [() => `(${inner()} / ${extra()})`, () => `sqrt(abs(${inner()}))`];
    const choices = [
      () => `(${this.shuffled([inner(), extra()]).join(this.pick([' + ', ' - ', ' * ']))})`,
      () => `(${inner()} + ${extra()})`,
      () => `${this.pick(['min', 'max'])}(${inner()}, ${extra()})`,
      () => `${this.pick(['abs', 'relu', '-'])}(${inner()})`,
      () => `clamp(${inner()}, ${extra()}, ${extra()})`,
      () => `select(${this.comparison(indices, depth - 2)}, ${inner()}, ${extra()})`,
      () => `${type}(${this.expression(this.pick(arithmetic), indices, depth - 1)})`,
      () => `${type}(${this.pick(Object.values(storedTypes).flat())}(${inner()}))`,
      ...(isFloat(type) ? floats : []),
      ...(type === 'f32' ? [() => `${this.pick(['exp', 'tanh', 'sigmoid', 'silu', 'gelu'])}(${inner()})`] : []),
    ];
    if (this.chance(3)) return this.crowded(type, indices);
    if (type === 'f32' && indices.length > 0 && indices.length < 4 && this.chance(20))
      return this.chance(70) ? this.scaledBlocks(indices) : this.chain(indices);
    if (indices.length > 3 || this.chance(55)) return this.pick(choices)();
    if (this.chance(70)) return this.product(type, indices, depth - 1);
    const reduced = this.index();
    const reduction = `${this.pick(['sum', 'sum', 'max', 'min'])}[${reduced}]`;
    if (indices.length > 2 || this.chance(65))
      return `${reduction}(${this.expression(type, [...indices, reduced], depth - 1)})`;
    const scale = this.input(type, [...this.some(indices), reduced]);
    return `${reduction}(${scale} * ${type}(${this.product(this.pick([type, 'i32']), indices, 0, [reduced])}))`;
  }

  /** Block quantisation: a scale for each row and one for each column, around each block's product or inside it. */
  scaledBlocks(indices) {
    const [block, inner] = [this.index(), this.index(this.pick([4, 16, 32, 32, 'K']))];
    const sides = [indices.slice(0, -1), indices.slice(-1)].map((side) => [...side, block]);
    const scales = this.some(sides, 80).map((side) => this.input(this.pick(['f32', 'f16']), side));
    const [type, kind] = this.pick([
      ['i32', 'bytes'],
      ['i32', 'bytes'],
      ['f32', 'f16'],
      ['f32', 'f32'],
    ]);
    const factors = sides.map((side) => this.operand(type, kind, [...side, inner], [inner], 0));
    if (type === 'f32' && this.chance(50)) return `sum[${block}, ${inner}](${[...factors, ...scales].join(' * ')})`;
    return `sum[${block}](${this.shuffled([...scales, `f32(sum[${inner}](${factors.join(' * ')}))`]).join(' * ')})`;
  }

  /** A product with a short epilogue, as most real statements are. */
  layer(type, indices) {
    const total = type === 'f32' && this.chance(25) ? this.scaledBlocks(indices) : this.product(type, indices, 1);
    const scaled = this.chance(50) ? total : `${total} * ${this.extra(type, indices, 0)}`;
    return `${this.pick(['', 'relu'])}(${scaled} + ${this.extra(type, indices, 0)})`;
  }

  /** Three operands in one sum, or a product of a product. */
  chain(indices) {
    const [first, second] = [this.index(), this.index()];
    const [a, b, c] = [
      [...indices.slice(0, -1), first],
      [first, second],
      [second, ...indices.slice(-1)],
    ].map((axes) => this.input('f32', axes));
    return this.chance(50)
      ? `sum[${first}, ${second}](${this.shuffled([a, b, c]).join(' * ')})`
      : `sum[${second}](sum[${first}](${a} * ${b}) * ${c})`;
  }

  /** Each factor is needed before and after all the others, so that registers run out. */
  crowded(type, indices) {
    const values = Array.from({ length: this.pick([6, 10, 14]) }, () => this.input(type, this.some(indices, 85)));
    return `(${values.reduce((inner, value) => `max(${value}, ${inner}) - ${value}`, values.join(' + '))} + ${this.leaf(type, indices)})`;
  }

  /** Statements that hand on results for each batch, as attention does. */
  pipeline() {
    const batch = Array.from({ length: this.pick([1, 1, 2]) }, () => this.index(this.pick(['G', 2, 3])));
    const [row, link, column, depth] = ['M', 'N', 'K', 'K'].map((extent) => this.index(extent));
    const [scores, peak, result] = ['S', 'P', 'Y'].map((letter) => `${letter}${this.names++}`);
    const pairs = [...batch, row, link];
    const [score, greatest] = [this.element(scores, pairs), this.element(peak, [...batch, row])];
    const operand = (...axes) => this.input(this.pick(['f32', 'f32', 'f16']), [...batch, ...axes], 5);
    const indices = [...this.shuffled([...batch, row]), column];
    const isPeakKept = this.chance(25);
    if (isPeakKept) this.outputs.push(`${peak}: f32${this.shapeOf([...batch, row])}`);
    this.outputs.push(`${result}: f32${this.shapeOf(indices)}`);
    this.statements.push(
      `let ${score} = sum[${depth}](${operand(row, depth)} * ${operand(link, depth)}) + ${this.extra('f32', pairs, 0)}`,
      `${isPeakKept ? '' : 'let '}${greatest} = max[${link}](${score})`,
      `${this.element(result, indices)} = sum[${link}]((${score} - ${greatest}) * ${operand(link, column)})`,
    );
    for (const [name, axes] of [
      [peak, [...batch, row]],
      [result, indices],
    ])
      this.assigned.push({ name, held: 'f32', extents: axes.map((index) => this.extents.get(index)) });
    return indices;
  }

  /** The range of each row, statements that follow from it, and a product of the scaled rows. */
  quantiser() {
    const rows = Array.from({ length: this.pick([1, 1, 2]) }, () => this.index());
    const [depth, column] = [this.index(), this.index()];
    const x = this.input(this.pick(['f32', 'f32', 'f16']), [...rows, depth], 10);
    const [least, most, gain] = ['L', 'H', 'R'].map((letter) => this.element(`${letter}${this.names++}`, rows));
    const end = (name) =>
      this.chance(50) ? `${name}[${depth}](${x})` : `${name}(${name}[${depth}](${x}), ${this.pick([0, 0, 1, -1])})`;
    const [result, indices] = [`Y${this.names++}`, [...rows, column]];
    const [scaled, weights] = this.chance(50)
      ? [`i8(${x} * ${gain})`, this.input(this.pick(['i8', 'i4']), [depth, column], 70)]
      : [`(${x} * ${gain} - ${least})`, this.input('f32', [depth, column], 70)];
    this.outputs.push(`${result}: f32${this.shapeOf(indices)}`);
    this.statements.push(
      `let ${least} = ${end('min')}`,
      `let ${most} = ${this.chance(75) ? end('max') : `max[${depth}](abs(${x}))`}`,
      `let ${gain} = ${most} - ${least} + ${this.extra('f32', rows, 0)}`,
      `${this.element(result, indices)} = f32(sum[${depth}](${scaled} * ${weights})) * ${most} + ${this.extra('f32', indices, 0)}`,
    );
  }

  comparison(indices, depth) {
    const type = this.pick(arithmetic);
    return `${this.expression(type, this.some(indices), depth)} ${this.pick(['==', '!=', '<', '<=', '>', '>='])} ${this.extra(type, indices, 0)}`;
  }

  statement(isOutput) {
    if (this.chance(8)) return this.pipeline();
    const type = this.pick(arithmetic);
    const indices = Array.from({ length: this.pick([0, 1, 1, 2, 2, 2, 2, 2, 3, 3]) }, () => this.index());
    const name = `Y${this.names++}`;
    const target = this.element(name, indices);
    const stored = this.chance(70) ? type : this.pick(storedTypes[type]);
    const isLayer = indices.length > 0 && this.chance(35);
    let value = isLayer ? this.layer(type, indices) : this.expression(type, indices, this.pick([1, 1, 2, 2, 3]));
    const earlier = this.earlier(type, indices);
    if (earlier) value = `${value} + ${earlier}`;
    const isInout = isOutput && this.chance(15);
    if (isInout) value = `${value} + ${target}`;
    const strided = indices.length > 1 && this.chance(15) ? 'strided ' : '';
    if (isOutput) this.outputs.push(`${isInout ? 'inout ' : ''}${name}: ${strided}${stored}${this.shapeOf(indices)}`);
    this.statements.push(`${isOutput ? '' : 'let '}${target} = ${stored === type ? value : `${stored}(${value})`}`);
    this.assigned.push({ name, held: type, extents: indices.map((index) => this.extents.get(index)) });
    return indices;
  }

  /** Settings for the last statement's indices. One may not suit the program, which is then a located error. */
  settings(indices) {
    const [row, column] = indices.slice(-2);
    const choices = [
      `strategy ${this.pick(['outer', 'dot', 'vector'])}`,
      `tiles ${this.pick(['1x1', '1x2', '2x1', '2x2', '2x2', '4x1', '4x1', '3x1', '2x4', '4x2', '8x1'])}`,
      `unroll ${this.pick([1, 3, 4, 8])}`,
      `overlap ${this.pick(['on', 'off'])}`,
      ...this.operands.slice(-2).map((name) => `pack ${name} ${this.pick(['always', 'never'])}`),
      ...(column
        ? [`block ${row} ${this.pick([1, 16, 40])}`, `block ${column} ${this.pick([1, 24])}`, `order ${row} ${column}`]
        : []),
    ];
    return this.some(choices, this.pick([0, 20, 40]));
  }
}

export function randomProgram(seed) {
  const writer = new Writer(new Random(seed, 'program'));
  writer.tidiness = writer.pick([50, 100]);
  for (let left = writer.pick([0, 0, 1, 2]); left > 0; left--) writer.statement(writer.chance(30));
  const settings = writer.settings(writer.statement(true));
  if (new Random(seed, 'quantiser').chance(0.1)) writer.quantiser();
  const body = writer.statements.map((statement) => `  ${statement}\n`).join('');
  return {
    source: `kernel drawn(${writer.inputs.join(', ')})\n    -> (${writer.outputs.join(', ')}) {\n${body}}\n`,
    settings,
    cpu: writer.pick(['apple-m4', 'apple-m4', 'apple-m4', 'sme2', 'sme', 'sme+f64f64+i16i64']),
    svl: writer.pick([128, 128, 128, 256, 256, 512, 1024, 2048]),
    isSpecialised: writer.chance(15),
  };
}

/** Sizes round the edges of tiles, the largest halved until `workOf` is within the budget. */
export function randomShape(seed, dimensions, svl, workOf, budget) {
  const random = new Random(seed, 'shape');
  const lanes = svl / 32;
  const draw = () => {
    const kind = random.below(20);
    if (kind < 7) return [0, 1, 1, 2, 3, 5, 7][kind];
    return Math.max(1, lanes * [1, 1, 2, 3, 4, 5, 7, 9, 16, 19][random.below(10)] + random.below(5) - 2);
  };
  const shape = Object.fromEntries(dimensions.map((name) => [name, draw()]));
  // Overlapped epilogues and unrolled loops need one long dimension.
  const long = random.chance(0.3) ? random.pick(dimensions) : undefined;
  if (long) shape[long] = random.between(130, 300);
  while (workOf(shape) > budget && Object.values(shape).some((size) => size > 1)) {
    const name = dimensions[random.below(dimensions.length)];
    if (name !== long || random.chance(0.1)) shape[name] = Math.ceil(shape[name] / 2);
  }
  return shape;
}
