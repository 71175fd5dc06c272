import type { VolumeDataContext, VolumeFilter } from '../../client-sdk/index.js';
import { defineBox, input, output, type BoxDefinition, type InputPort, type Values } from '../graph/box-type.js';
import { types } from '../graph/types.js';

/** A box from image `In` to image `Out`, by one of the SDK's filters. */
export function filterBox<Inputs extends Record<string, InputPort>>(
  name: string,
  description: string,
  inputs: Inputs,
  filterOf: (values: Values<Inputs>, volume: VolumeDataContext) => VolumeFilter,
): BoxDefinition {
  return defineBox({
    name,
    description,
    categories: ['image', 'filter'],
    inputs: { In: input(types.image, 'The volume'), ...(inputs as object) },
    outputs: { Out: output(types.image, 'The filtered volume') },
    async process(values, context) {
      const Out = await values.In.filter(filterOf(values as Values<Inputs>, values.In), context.call);
      for (const warning of Out.params.warnings.slice(values.In.params.warnings.length)) context.warn(warning);
      return { Out };
    },
  });
}

export const BINARY_VALUES = {
  InsideValue: input(types.double, 'What the chosen voxels become', 255),
  OutsideValue: input(types.double, 'What the others become', 0),
};
