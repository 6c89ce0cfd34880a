/** Neon's loads and stores of structures. */
import { binary } from '../../bits.js';
import { type OperandKind, sharedKinds } from '../../operands.js';
import type { Row } from '../../row.js';
import { OperandError } from '../../scanner.js';
import { type Arrangement, arrangement, BHSD, type Element } from '../shapes.js';
import { type Direction, type NeonAccess, type RegisterList, transferNeon } from './operations.js';
import { directions, plain, transferOf, verb } from './shapes.js';

/** `<xm:advance 16>` is a register, with number 31 written as the bytes transferred. */
const advance: OperandKind = {
  print: (register, [bytes]) => (register === 31 ? `#${bytes}` : `x${register}`),
  parse(scanner, [bytes]) {
    const start = scanner.position;
    const register = sharedKinds.x.parse(scanner, []);
    if (register !== undefined) return register;
    scanner.position = start;
    const written = scanner.integer();
    if (written === undefined) return undefined;
    if (written !== Number(bytes)) throw new OperandError(`expected #${bytes}, the bytes transferred, or a register`);
    return 31;
  },
};

interface Structure extends RegisterList, Omit<NeonAccess, 'postIndexed'> {
  readonly direction: Direction;
}

/** Without and with post-indexing. `head` is bits 30 to 24, `extra` bit 21 and `opcode` bits 15 to 10. */
function rows(text: string, element: Element, shape: Structure, head: string, extra: string, opcode: string): Row[] {
  const { direction, count, part, lanes } = shape;
  const bytes = (count * (part === 'whole' ? lanes : 1) * element.size) / 8;
  return [false, true].map((postIndexed) => ({
    bits: `0 ${head} ${binary(postIndexed)} ${binary(direction === 'load')} ${extra} ${postIndexed ? 'xm:5' : '00000'} ${opcode} xn:5 zt:5`,
    asm: `${verb(direction)}${text}, [<xn:xsp>]${postIndexed ? `, <xm:advance ${bytes}>` : ''}`,
    kinds: { advance },
    feature: 'base',
    mode: 'neon',
    does: transferNeon({ ...transferOf(direction, plain(element)), ...shape, postIndexed }),
  }));
}

const everyArrangement = (): Arrangement[] =>
  BHSD.flatMap((element) => [arrangement(element, 64), arrangement(element, 128)]);

const wholeRegisters = [
  [1, 1, '0111'],
  [1, 2, '1010'],
  [1, 3, '0110'],
  [1, 4, '0010'],
  [2, 2, '1000'],
  [3, 3, '0100'],
  [4, 4, '0000'],
] as const;

export const neonRegisters = (): Row[] =>
  directions.flatMap((direction) =>
    wholeRegisters.flatMap(([members, count, opcode]) =>
      everyArrangement()
        .filter(({ lanes }) => lanes > 1 || members === 1)
        .flatMap((each) => {
          const shape = { direction, count, interleaved: members > 1, part: 'whole', lanes: each.lanes } as const;
          const text = `${members} <zt:list v ${count} ${each.name}>`;
          return rows(text, each, shape, `${each.q} 001100`, '0', opcode + each.code);
        }),
    ),
  );

/** For each element size: bit 30, bits 15 and 14, and bits 12 to 10. */
const laneBits = [
  ['index[3]', '00', 'index[2:0]'],
  ['index[2]', '01', 'index[1:0] 0'],
  ['index[1]', '10', 'index[0] 00'],
  ['index[0]', '10', '001'],
];

export const neonElements = (): Row[] =>
  [1, 2, 3, 4].flatMap((count) => {
    const [high, low] = binary(count - 1, 2);
    const inOneLane = directions.flatMap((direction) =>
      BHSD.flatMap((element) => {
        const [top, size, bottom] = laneBits[element.log2];
        const shape = { direction, count, part: 'lane', lanes: 128 / element.size } as const;
        const text = `${count} <zt:list v ${count} ${element.suffix}>[<index>]`;
        return rows(text, element, shape, `${top} 001101`, low, `${size} ${high} ${bottom}`);
      }),
    );
    const repeated = everyArrangement().flatMap((each) => {
      const shape = { direction: 'load', count, part: 'repeated', lanes: each.lanes } as const;
      const text = `${count}r <zt:list v ${count} ${each.name}>`;
      return rows(text, each, shape, `${each.q} 001101`, low, `11 ${high} 0 ${each.code}`);
    });
    return [...inOneLane, ...repeated];
  });
