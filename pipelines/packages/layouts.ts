import { refuse } from '../faults.js';
import { defineBox, input, numbered, optional, valuesOf } from '../graph/box-type.js';
import { choiceOf, types, widgetType } from '../graph/types.js';
import { orientationType, show, WIDGET, WINDOW } from './widget-box.js';

const categories = ['widget'];
const CHILDREN = numbered('Widget', [1, 9], optional(widgetType, 'A widget inside it'));

function childrenIn(inputs: object): number[] {
  const children = valuesOf<number>(inputs, 'Widget').filter((id) => id !== undefined);
  return new Set(children).size === children.length ? children : refuse('A widget can be in one place only.');
}

export const layoutLine = defineBox({
  name: 'LayoutLine',
  description: 'Puts widgets in a column or a row',
  categories,
  inputs: { ...CHILDREN, Orientation: input(orientationType, 'V for a column, H for a row', 'V'), ...WINDOW },
  outputs: WIDGET,
  process: (inputs, context) =>
    show(context, inputs, { kind: 'line', isVertical: inputs.Orientation === 'V', children: childrenIn(inputs) }),
});

export const layoutSplit = defineBox({
  name: 'LayoutSplit',
  description: 'Divides its room between two widgets',
  categories,
  inputs: {
    Widget1: optional(widgetType, 'The upper or the left one'),
    Widget2: optional(widgetType, 'The lower or the right one'),
    Orientation: input(orientationType, 'Of the dividing line: H puts one above the other', 'H'),
    Proportion: input(types.double, "The first one's share, in percent", 50),
    ...WINDOW,
  },
  outputs: WIDGET,
  process(inputs, context) {
    const { Orientation, Proportion: percent } = inputs;
    if (percent < 0 || percent > 100) refuse('Proportion is from 0 to 100.');
    return show(context, inputs, {
      kind: 'split',
      isStacked: Orientation === 'H',
      percent,
      children: childrenIn(inputs),
    });
  },
});

const sideType = choiceOf(['T', '0', 'TOP'], ['R', '1', 'RIGHT'], ['B', '2', 'BOTTOM', 'BOTTON'], ['L', '3', 'LEFT']);

export const layoutTab = defineBox({
  name: 'LayoutTab',
  description: 'Puts each widget on a tab, named by its WinTitle',
  categories,
  inputs: { ...CHILDREN, Orientation: input(sideType, 'The side that has the tabs', 'T'), ...WINDOW },
  outputs: WIDGET,
  process: (inputs, context) =>
    show(context, inputs, { kind: 'tabs', side: inputs.Orientation, children: childrenIn(inputs) }),
});

/** Two splits, the `pair` inside the `whole`. `places` are those of Widget1, 2 and 3, each with its name. */
function tLayout(side: string, description: string, pairAt: 1 | 2, places: string[]): string {
  return `
define LayoutT${side}
  description "${description}"
  category widget
  new wx::LayoutSplit whole
  new wx::LayoutSplit pair
  set ${side === 'Up' || side === 'Down' ? 'pair' : 'whole'}.Orientation V
  connect pair.Widget whole.Widget${pairAt}
  ${places.map((place, index) => `input Widget${index + 1} ${place}`).join('\n')}
  input WinTitle whole.WinTitle
  output Widget whole.Widget
endefine`;
}

export const T_LAYOUTS = [
  tLayout('Up', 'One widget above two', 2, [
    'whole.Widget1 Upper',
    'pair.Widget1 Lower left',
    'pair.Widget2 Lower right',
  ]),
  tLayout('Down', 'Two widgets above one', 1, [
    'pair.Widget1 Upper left',
    'pair.Widget2 Upper right',
    'whole.Widget2 Lower',
  ]),
  tLayout('Left', 'One widget left of two', 2, [
    'whole.Widget1 Left',
    'pair.Widget1 Upper right',
    'pair.Widget2 Lower right',
  ]),
  tLayout('Right', 'One widget right of two', 1, [
    'pair.Widget1 Upper left',
    'whole.Widget2 Right',
    'pair.Widget2 Lower left',
  ]),
].join('\n');
