import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { getOrientationLetters } from '../../client-sdk/index.js';
import type { WidgetOf } from '../widgets/messages.js';
import { sendEvent, SliderControl } from './controls.js';
import { depthOf } from './picture.js';
import { SceneDisplay } from './scene-display.js';
import { state } from './state.js';

const SIDES = ['left', 'right', 'top', 'bottom'] as const;
const PLANE_SLIDER = { min: 0, isVertical: false, isLabelled: false, isLive: true, hasStep: false };

/** By widget. They outlast the components, so that a viewer keeps its camera when it moves into a layout. */
const displays = new Map<number, SceneDisplay>();

state.subscribe((latest) => {
  const viewers = latest?.widgets.filter((widget) => widget.kind === 'viewer') ?? [];
  for (const [id, display] of displays) {
    if (!viewers.some((viewer) => viewer.id === id) && displays.delete(id)) display.show();
  }
  for (const viewer of viewers) {
    if (!displays.has(viewer.id)) displays.set(viewer.id, new SceneDisplay());
    displays.get(viewer.id)!.show(viewer);
  }
});

/** From the frame, not from what was asked for, so that the words are always those of the picture. */
function Annotations({ display }: { display: SceneDisplay }): VNode | null {
  if (!display.frame.value) return null;
  const { transform, stack } = display.frame.value;
  const letters = getOrientationLetters(transform);
  const slice = stack && Math.round((depthOf(transform) - stack.firstMm) / stack.stepMm);
  return (
    <>
      {stack && <figcaption>{`Slice ${slice} of 0–${stack.count - 1}`}</figcaption>}
      {SIDES.map((side) => (
        <span class={`letter ${side}`} key={side}>
          {letters[side]}
        </span>
      ))}
    </>
  );
}

export function ViewerWidget({ id, planes = [] }: WidgetOf<'viewer'>): VNode {
  const display = useRef(displays.get(id)!).current;
  const [holder, canvases] = [useRef<HTMLDivElement>(null), display.canvases.value];
  useLayoutEffect(() => holder.current!.replaceChildren(...canvases), [canvases]);
  return (
    <div class="viewer">
      <figure>
        <div ref={holder} />
        <Annotations display={display} />
      </figure>
      <div class="line planes">
        {planes.map(({ label, slice, sliceCount }, at) => (
          <SliderControl
            key={at}
            {...PLANE_SLIDER}
            title={label}
            max={sliceCount - 1}
            value={slice}
            onChange={(to) => sendEvent(id, [at, to])}
          />
        ))}
      </div>
    </div>
  );
}
