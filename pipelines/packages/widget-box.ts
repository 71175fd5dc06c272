import { input, output, type BoxContext } from '../graph/box-type.js';
import { choiceOf, types, widgetType } from '../graph/types.js';
import type { WidgetState, WidgetValue } from '../widgets/messages.js';

export const orientationType = choiceOf(['H', '0', 'HORIZONTAL'], ['V', '1', 'VERTICAL']);

/** What every widget has. */
export const WINDOW = { WinTitle: input(types.string, "Its heading or its tab; by default the box's name", '') };
export const WIDGET = {
  Widget: output(widgetType, 'For a layout. Unconnected, it has a place of its own on the page.'),
};

export async function show(
  { page, box }: BoxContext,
  { WinTitle }: { WinTitle: string },
  state: WidgetState,
  onEvent?: (value: WidgetValue) => unknown,
): Promise<{ Widget: number }> {
  return { Widget: await page.show(box, state, WinTitle, onEvent) };
}
