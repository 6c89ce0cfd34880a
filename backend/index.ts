/** The backend's front door: build a kernel, then write it out in any of its forms. */
export { type Build, type BuildOptions, buildKernel, type IrStage, irStages } from './build.js';
export { type Image, link } from './emit/link.js';
