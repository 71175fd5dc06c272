import { signal } from '@preact/signals';
import type { ViewId } from '../views/view.js';

// The same sizes as in phone.css.
const phone = matchMedia('(max-width: 760px)');
const cramped = matchMedia('(max-width: 760px), (max-height: 500px)');

/** Four equal views, or a large 3D view with the planes beside it. */
export const arrangement = signal<'grid' | 'feature'>(phone.matches ? 'feature' : 'grid');
/** The view that has the stage to itself. */
export const enlargedView = signal<ViewId | undefined>();
/** The view that keys and commands act on: the last one focused. */
export const activeView = signal<ViewId>('3d');
export const activeToolId = signal('crosshair');
export const openPanelId = signal<string | undefined>(cramped.matches ? undefined : 'series');
export const showsAnnotations = signal(true);
/** A click in the 3D view has set the crosshair, and the view has not been turned since. */
export const isCrosshairPicked = signal(false);
export const showsHelp = signal(false);

export function toggleEnlarged(id: ViewId): void {
  activeView.value = id;
  enlargedView.value = enlargedView.peek() === id ? undefined : id;
}

/** On a small screen a panel takes room from the pictures, so it goes once its job is done. */
export function makeRoomForViews(): void {
  if (cramped.matches) openPanelId.value = undefined;
}
