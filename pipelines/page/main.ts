import './no-eval.js';
import type { Listing, PageMessage, PageState, Widget, WidgetKind, WidgetStates } from '../widgets/messages.js';
import * as controls from './controls.js';
import { openDialog, type Dialog } from './dialog.js';
import { element, setChildren } from './dom.js';
import * as layouts from './layouts.js';
import { openSocket } from './sockets.js';
import type { Surroundings, View } from './view.js';
import { viewer } from './viewer.js';

const MAKERS: { [Kind in WidgetKind]: (page: Surroundings) => View<WidgetStates[Kind]> } = {
  ...controls,
  ...layouts,
  viewer,
};

const [main, alert] = [document.querySelector('main')!, document.querySelector<HTMLElement>('[role=alert]')!];
const socket = openSocket('widgets');
const views = new Map<number, { view: View<Widget>; window: HTMLElement; heading: HTMLElement }>();
let state: PageState | undefined;
let dialog: Dialog | undefined;

const send = (message: PageMessage): void => socket.send(JSON.stringify(message));

function report(message?: string): void {
  Object.assign(alert, { textContent: message ?? '', hidden: !message });
}

function makeView({ id, kind }: Widget): void {
  const view = MAKERS[kind]({
    send: (value) => send({ type: 'event', id, value }),
    // A view that is being made has nothing of the user's to keep.
    isBusy: () => state!.isBusy && views.get(id)!.heading.textContent !== '',
    child: (child) => ({
      element: views.get(child)!.view.element,
      title: state!.widgets.find((each) => each.id === child)!.windowTitle,
    }),
    report,
  }) as View<unknown>;
  views.set(id, { view, window: element('section'), heading: element('h2') });
}

function render({ widgets, question, isBusy, failure }: PageState): void {
  const ids = new Set(widgets.map(({ id }) => id));
  for (const [id, { view }] of views) if (!ids.has(id) && views.delete(id)) view.dispose?.();
  for (const widget of widgets) if (!views.has(widget.id)) makeView(widget);
  const inner = new Set<number>();
  for (const widget of widgets) {
    // A layout may still name a widget that was deleted, or that another layout has.
    if ('children' in widget)
      widget.children = widget.children.filter((id) => ids.has(id) && !inner.has(id) && inner.add(id));
    const { view, heading } = views.get(widget.id)!;
    view.update(widget);
    heading.textContent = widget.windowTitle;
  }
  const windows = widgets.flatMap(({ id }) => {
    if (inner.has(id)) return [];
    const { view, window, heading } = views.get(id)!;
    setChildren(window, [heading, view.element]);
    return [window];
  });
  setChildren(main, windows);
  main.ariaBusy = String(isBusy);
  report(failure);
  if (dialog?.id === question?.id) return;
  dialog?.close();
  dialog = question && openDialog(question, send);
}

socket.onmessage = ({ data }: MessageEvent<string>) => {
  const message = JSON.parse(data) as PageState | Listing;
  if (message.type === 'listing') dialog?.list(message);
  else render((state = message));
};

socket.onclose = () => {
  dialog?.close();
  main.inert = true;
  report(
    state
      ? 'The pipeline has ended. You can close this page.'
      : 'This address lacks its token, or the pipeline has ended. Open the whole address that was printed.',
  );
};
