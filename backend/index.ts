/** The backend's front door: build a kernel, then write it out in any of its forms. */
export { type Build, type BuildOptions, buildKernel, type IrStage, irStages } from './build.js';
export { writeAssembly } from './emit/assembly.js';
export { writeHeader } from './emit/header.js';
export { type Image, link } from './emit/link.js';
export { writeObject } from './emit/object.js';
