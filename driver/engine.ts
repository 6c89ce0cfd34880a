/** Prepares Node's engine for the emulator. Importing it is enough. */
import { setFlagsFromString } from 'node:v8';

// The fast paths use a fused multiply-add where WebAssembly has one. Later versions of Node need no flag for it.
if (process.version.startsWith('v20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');
