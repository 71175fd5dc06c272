import { refuse } from '../faults.js';
import { defineBox, input, numbered, output, valuesOf, type BoxPackage } from '../graph/box-type.js';
import { types } from '../graph/types.js';
import { colourFrom, colourSelector, directorySelector, fileSelector } from './dialogs.js';
import { clamp } from './grid.js';
import { layoutLine, layoutSplit, layoutTab, T_LAYOUTS } from './layouts.js';
import { orientationType, show, WIDGET, WINDOW } from './widget-box.js';

const { bool, colour, int, string } = types;
const categories = ['widget'];
const Title = input(string, 'Its label', '');

const slider = defineBox({
  name: 'Slider',
  description: 'A slider for a whole number',
  categories,
  inputs: {
    In: input(int, 'Its first position', 0),
    Min: input(int, 'The lowest', 0),
    Max: input(int, 'The highest', 500),
    Title,
    Label: input(bool, 'Whether Min and Max are shown', false),
    Orientation: input(orientationType, 'Horizontal or vertical', 'H'),
    ReactiveOnTrack: input(bool, 'Whether it changes during a drag, and not only at its end', false),
    ChangeResolution: input(bool, 'Whether the user can choose its step', false),
    ...WINDOW,
  },
  outputs: { Out: output(int, 'Its position'), ...WIDGET },
  async process(inputs, context) {
    const {
      Min: min,
      Max: max,
      Title: title,
      Label: isLabelled,
      ReactiveOnTrack: isLive,
      ChangeResolution: hasStep,
    } = inputs;
    if (min > max) refuse(`Min (${min}) must not be above Max (${max}).`);
    const current = context.page.userValue(context.box, inputs.In);
    const value = clamp(current.value, min, max);
    const state = { title, min, max, value, isLabelled, isLive, hasStep, isVertical: inputs.Orientation === 'V' };
    const shown = await show(context, inputs, { kind: 'slider', ...state }, (moved) => {
      if (typeof moved === 'number') current.value = Math.round(moved);
    });
    return { Out: value, ...shown };
  },
});

const inputText = defineBox({
  name: 'InputText',
  description: 'A field for text, which is taken on Enter or on leaving it',
  categories,
  inputs: { In: input(string, 'Its first text', ''), Title, ...WINDOW },
  outputs: { Out: output(string, 'Its text'), ...WIDGET },
  async process(inputs, context) {
    const current = context.page.userValue(context.box, inputs.In);
    const text = current.value;
    const shown = await show(context, inputs, { kind: 'inputText', title: inputs.Title, text }, (typed) => {
      if (typeof typed === 'string') current.value = typed;
    });
    return { Out: text, ...shown };
  },
});

const outputText = defineBox({
  name: 'OutputText',
  description: 'Shows a text',
  categories,
  inputs: { In: input(string, 'The text', ''), Title, ...WINDOW },
  outputs: WIDGET,
  process: (inputs, context) => show(context, inputs, { kind: 'outputText', title: inputs.Title, text: inputs.In }),
});

const radioButton = defineBox({
  name: 'RadioButton',
  description: 'A choice of one among up to ten',
  categories,
  inputs: {
    In: input(int, 'The first choice', 0),
    ...numbered('In', [0, 9], input(string, 'The label of a choice', '')),
    Title,
    ...WINDOW,
  },
  outputs: { Out: output(int, 'The number of the choice'), ...WIDGET },
  async process(inputs, context) {
    const options = valuesOf<string>(inputs, 'In').flatMap((label, index) => (label ? [{ index, label }] : []));
    const isOffered = (choice: unknown): boolean => options.some(({ index }) => index === choice);
    if (!isOffered(inputs.In)) refuse(`Its first choice has no label. Set In${inputs.In}, or another In.`);
    const current = context.page.userValue(context.box, inputs.In);
    const selected = isOffered(current.value) ? current.value : inputs.In;
    const shown = await show(context, inputs, { kind: 'radio', title: inputs.Title, options, selected }, (choice) => {
      if (typeof choice === 'number' && isOffered(choice)) current.value = choice;
    });
    return { Out: selected, ...shown };
  },
});

const commandButton = defineBox({
  name: 'CommandButton',
  description: 'A button that runs commands',
  categories,
  inputs: {
    In: input(string, 'The commands, separated by semicolons, with single quotes for double ones', ''),
    Label: input(string, 'Its label', 'Run'),
    ...WINDOW,
  },
  outputs: WIDGET,
  process: (inputs, context) =>
    show(context, inputs, { kind: 'button', label: inputs.Label }, async () => {
      for (const [line] of inputs.In.replaceAll("'", '"').matchAll(/(?:"[^"]*"?|[^;"])+/g)) await context.command(line);
    }),
});

const colourSelectorButton = defineBox({
  name: 'ColourSelectorButton',
  description: 'A button that picks a colour',
  categories,
  inputs: { In: input(colour, 'Its first colour', [1, 1, 1]), ...WINDOW },
  outputs: { Out: output(colour, 'Its colour'), ...WIDGET },
  async process(inputs, context) {
    const current = context.page.userValue(context.box, inputs.In);
    const Out = current.value;
    return {
      Out,
      ...(await show(
        context,
        inputs,
        { kind: 'colour', colour: Out },
        (picked) => (current.value = colourFrom(picked)),
      )),
    };
  },
});

export const wx: BoxPackage = {
  name: 'wx',
  description: 'Controls, dialogs and layouts',
  boxes: [
    slider,
    inputText,
    outputText,
    radioButton,
    commandButton,
    colourSelectorButton,
    colourSelector,
    fileSelector,
    directorySelector,
    layoutLine,
    layoutSplit,
    layoutTab,
  ],
  script: T_LAYOUTS,
};
