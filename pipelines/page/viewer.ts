import {
  getOrientationLetters,
  type LiveFrame,
  type ServerContext,
  type VertexCallListContext,
  type VolumeDataContext,
} from '../../client-sdk/index.js';
import type { SharedScene, WidgetStates } from '../widgets/messages.js';
import { slider } from './controls.js';
import { element, setChildren } from './dom.js';
import { depthOf, Picture, type OpenScene } from './picture.js';
import { daemon } from './sockets.js';
import type { Surroundings, View } from './view.js';

type State = WidgetStates['viewer'];
const SIDES = ['left', 'right', 'top', 'bottom'] as const;
const PLANE_SLIDER = { min: 0, isVertical: false, isLabelled: false, isLive: true, hasStep: false };

/** The volumes and lists that a viewer has opened, by ticket. */
class Opened {
  private readonly held = new Map<string, VolumeDataContext | VertexCallListContext>();

  async open(server: ServerContext, { volume, params, lists }: SharedScene): Promise<OpenScene> {
    const { held } = this;
    if (!held.has(volume)) held.set(volume, await server.openSharedVolume(volume));
    for (const { list } of lists) if (!held.has(list)) held.set(list, await server.openSharedVertexCallList(list));
    const placed = lists.map((each) => ({ ...each, list: held.get(each.list) as VertexCallListContext }));
    return { volume: held.get(volume) as VolumeDataContext, params, lists: placed };
  }

  keepOnly(scene?: SharedScene): void {
    for (const [ticket, resource] of this.held) {
      if (ticket === scene?.volume || scene?.lists.some(({ list }) => list === ticket)) continue;
      this.held.delete(ticket);
      void resource.releaseSessionResources();
    }
  }
}

/** While this stays the same, the user's camera still makes sense, and no setting has to be taken back. */
function framingOf({ volume, params }: OpenScene, isStereo?: boolean): string {
  const { dimension, spacing, orientation } = volume.params;
  const axes = params.transform && Array.from(params.transform).slice(0, 12);
  return JSON.stringify([
    dimension,
    spacing,
    orientation,
    Object.keys(params).sort(),
    params.renderType,
    axes,
    isStereo,
  ]);
}

export function viewer(page: Surroundings): View<State> {
  const caption = element('figcaption');
  const letters = SIDES.map((side) => element('span', { className: `letter ${side}` }));
  const figure = element('figure', {}, caption, ...letters);
  const planeBar = element('div', { className: 'line' });
  const sliders: View<WidgetStates['slider']>[] = [];
  const opened = new Opened();
  let picture: Picture | undefined;
  let wanted: State | undefined;
  let [framing, showing, turn] = ['', '', Promise.resolve()];

  /** From the frame, not from what was asked for, so that the words are always those of the picture. */
  const annotate = ({ params: { transform } }: LiveFrame, { stack }: State): void => {
    const sides = getOrientationLetters(transform);
    SIDES.forEach((side, rank) => (letters[rank]!.textContent = sides[side]));
    const slice = stack && Math.round((depthOf(transform) - stack.firstMm) / stack.stepMm);
    caption.textContent = stack ? `Slice ${slice} of 0–${stack.count - 1}` : '';
  };

  const catchUp = async (): Promise<void> => {
    const state = wanted;
    const key = JSON.stringify([state?.scene, state?.isStereo]);
    if (key === showing) return;
    showing = key;
    if (!state) picture?.dispose();
    else {
      const server = await daemon();
      const scene = await opened.open(server, state.scene);
      if (!picture || framing !== framingOf(scene, state.isStereo)) {
        framing = framingOf(scene, state.isStereo);
        picture?.dispose();
        picture = new Picture(server, state.isStereo === true, (message) => page.report(message));
        figure.prepend(...picture.viewports.map(({ canvas }) => canvas));
        picture.viewports[0]!.on('frame', (frame) => annotate(frame, state));
      }
      await picture.show(scene);
    }
    opened.keepOnly(state?.scene);
  };

  const want = (state?: State): void => {
    wanted = state;
    turn = turn.then(catchUp).catch((error: Error) => {
      // A scene that is superseded before it is opened has lost its tickets, and its successor is on the way.
      if (JSON.stringify([wanted?.scene, wanted?.isStereo]) === showing) page.report(error.message);
    });
  };

  return {
    element: element('div', { className: 'viewer' }, figure, planeBar),
    update(state) {
      want(state);
      const bars = (state.planes ?? []).map(({ label, slice, sliceCount }, rank) => {
        const view = (sliders[rank] ??= slider({ ...page, send: (value) => page.send([rank, Number(value)]) }));
        view.update({ ...PLANE_SLIDER, title: label, max: sliceCount - 1, value: slice });
        return view.element;
      });
      setChildren(planeBar, bars);
    },
    dispose: () => want(),
  };
}
