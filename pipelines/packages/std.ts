import { posix } from 'node:path';
import { refuse } from '../faults.js';
import {
  defineBox,
  input,
  numbered,
  output,
  valuesOf,
  type BoxDefinition,
  type BoxPackage,
} from '../graph/box-type.js';
import { types, type PortType } from '../graph/types.js';
import { filesIn } from './reading.js';

const { double, doubles, int, ints, string, strings } = types;

function arithmetic(
  name: string,
  description: string,
  initial: number,
  combine: (a: number, b: number) => number,
): BoxDefinition {
  return defineBox({
    name,
    description,
    categories: ['math'],
    inputs: { In1: input(double, 'First number', 0), In2: input(double, 'Second number', initial) },
    outputs: { Out: output(double, 'Result') },
    process({ In1, In2 }) {
      const Out = combine(In1, In2);
      return Number.isFinite(Out) ? { Out } : refuse(`${In1} and ${In2} give no number.`);
    },
  });
}

const elementAt = <Each>(values: Each[], index: number): Each =>
  values[index] ?? refuse(`There is no element ${index} among ${values.length}. They count from 0.`);

function element<Each>(name: string, list: PortType<Each[]>, each: PortType<Each>): BoxDefinition {
  return defineBox({
    name,
    description: `Takes one element from ${list.name}`,
    inputs: { In: input(list, 'The list'), I: input(int, 'Which element, from 0', 0) },
    outputs: { Out: output(each, 'The element') },
    process: ({ In, I }) => ({ Out: elementAt(In, I) }),
  });
}

const concatStrings = defineBox({
  name: 'ConcatStrings',
  description: 'Joins strings',
  inputs: numbered('In', [1, 10], input(string, 'A part', '')),
  outputs: { Out: output(string, 'The parts in order') },
  process: (inputs) => ({ Out: valuesOf<string>(inputs, 'In').join('') }),
});

const stringRelay = defineBox({
  name: 'StringRelay',
  description: 'Passes a value on, so that one input of a script can feed several boxes',
  inputs: { In: input(string, 'Any text') },
  outputs: { Out: output(string, 'The same') },
  process: ({ In }) => ({ Out: In }),
});

const stringSelect = defineBox({
  name: 'StringSelect',
  description: 'Chooses one of ten strings by its number',
  inputs: { In: input(int, 'Which string', 0), ...numbered('In', [0, 9], input(string, 'A choice', '')) },
  outputs: { Out: output(string, 'The chosen string') },
  process: (inputs) => ({ Out: elementAt(valuesOf<string>(inputs, 'In'), inputs.In)! }),
});

const makeFileName = defineBox({
  name: 'MakeFileName',
  description: 'Makes a path of its parts',
  inputs: {
    Directory: input(string, 'The folder', ''),
    File: input(string, 'The name'),
    Extent: input(string, 'The ending, with or without its dot', ''),
  },
  outputs: { Out: output(string, 'The path') },
  process: ({ Directory, File, Extent }) => ({ Out: posix.join(Directory, File + Extent.replace(/^(?=[^.])/, '.')) }),
});

const filesFromDirectory = defineBox({
  name: 'FilesFromDirectory',
  description: 'Lists the files of a folder',
  categories: ['read/write'],
  inputs: { In: input(string, 'The folder') },
  outputs: { Out: output(strings, 'Their paths') },
  process: async ({ In }, context) => ({ Out: await filesIn(In, context) }),
});

export const std: BoxPackage = {
  name: 'std',
  description: 'Numbers, strings and lists',
  boxes: [
    arithmetic('Add', 'Adds its inputs', 0, (a, b) => a + b),
    arithmetic('Mul', 'Multiplies its inputs', 0, (a, b) => a * b),
    arithmetic('Div', 'Divides its first input by its second', 1, (a, b) => a / b),
    concatStrings,
    stringRelay,
    stringSelect,
    makeFileName,
    filesFromDirectory,
    element('GetVectorDoubleElement', doubles, double),
    element('GetVectorIntElement', ints, int),
    element('GetVectorStringElement', strings, string),
  ],
};
