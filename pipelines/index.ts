/**
 * Scripts of boxes, run from a program, and boxes of your own. Begin with {@link Interpreter}.
 * @module voxcast/pipelines
 */

export { defineAdaptor } from './graph/adaptors.js';
export {
  defineBox,
  input,
  optional,
  output,
  type BoxContext,
  type BoxDefinition,
  type BoxPackage,
} from './graph/box-type.js';
export { types, type Actor, type PortType } from './graph/types.js';
export { Interpreter, type InterpreterOptions, type ScriptInfo } from './interpreter.js';
