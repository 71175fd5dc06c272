import type { FunctionComponent, VNode } from 'preact';
import { TabSet } from '../../ui-kit/tabs.js';
import type { Widget, WidgetKind, WidgetOf } from '../widgets/messages.js';
import { ButtonWidget, ColourWidget, InputWidget, OutputWidget, RadioWidget, SliderWidget } from './controls.js';
import { state } from './state.js';
import { ViewerWidget } from './viewer.js';

const SIDES = { T: 'top', R: 'right', B: 'bottom', L: 'left' } as const;

const widgetsOf = (ids: number[]): Widget[] => ids.map((id) => state.value!.widgets.find((each) => each.id === id)!);

function Line({ isVertical, children }: WidgetOf<'line'>): VNode {
  return <div class={isVertical ? 'line vertical' : 'line'}>{widgetsOf(children).map(viewOf)}</div>;
}

function Split({ isStacked, percent, children }: WidgetOf<'split'>): VNode {
  return (
    <div class={isStacked ? 'split vertical' : 'split'}>
      {widgetsOf(children).map((widget, at) => (
        <div class="part" key={widget.id} style={{ flexGrow: at === 0 ? percent : 100 - percent }}>
          {viewOf(widget)}
        </div>
      ))}
    </div>
  );
}

function Tabs({ side, children }: WidgetOf<'tabs'>): VNode {
  const tabs = widgetsOf(children).map((widget) => ({
    key: widget.id,
    title: widget.windowTitle,
    content: viewOf(widget),
  }));
  return <TabSet side={SIDES[side]} tabs={tabs} />;
}

const VIEWS: { [Kind in WidgetKind]: (widget: WidgetOf<Kind>) => VNode } = {
  slider: SliderWidget,
  inputText: InputWidget,
  outputText: OutputWidget,
  radio: RadioWidget,
  button: ButtonWidget,
  colour: ColourWidget,
  line: Line,
  split: Split,
  tabs: Tabs,
  viewer: ViewerWidget,
};

function viewOf(widget: Widget): VNode {
  const View = VIEWS[widget.kind] as FunctionComponent<Widget>;
  return <View key={widget.id} {...widget} />;
}

/** Each widget that is in no layout, under its title. */
export function Windows({ widgets }: { widgets: Widget[] }): VNode {
  const inLayouts = new Set(widgets.flatMap((widget) => ('children' in widget ? widget.children : [])));
  return (
    <>
      {widgets
        .filter(({ id }) => !inLayouts.has(id))
        .map((widget) => (
          <section class="window" key={widget.id}>
            <h2>{widget.windowTitle}</h2>
            {viewOf(widget)}
          </section>
        ))}
    </>
  );
}
