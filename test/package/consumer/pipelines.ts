import { defineBox, input, Interpreter, optional, output, types } from 'voxcast/pipelines';

const inputs = { In: input(types.image, 'The volume'), Floor: optional(types.double, 'The least to give') };
const outputs = { Out: output(types.double, 'Its highest value') };

const Peak = defineBox({
  name: 'Peak',
  description: 'Gives the highest value',
  inputs,
  outputs,
  process: ({ In, Floor = -Infinity }) => ({ Out: Math.max(In.params.valueRange[1], Floor) }),
});

// @ts-expect-error The output is a number.
defineBox({ name: 'Wrong', description: '', inputs, outputs, process: ({ In }) => ({ Out: In.params.modality }) });

await new Interpreter({ packages: [{ name: 'lab', description: '', boxes: [Peak] }] }).run('include lab');
