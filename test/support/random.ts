/** The library's seeded draws. test/recorded/ depends on their sequence, so record again if it changes. */
export { Random } from '../../driver/random.js';
