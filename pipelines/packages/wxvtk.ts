import { defineBox, input, numbered, optional, output, valuesOf, type BoxPackage } from '../graph/box-type.js';
import { choiceOf, planeType, types, type Plane } from '../graph/types.js';
import { sliceCamera } from './grid.js';
import { ACTORS, actorsIn, sceneOf } from './scene.js';
import { show, WIDGET, WINDOW } from './widget-box.js';

const { actor, bool, image, int } = types;
const categories = ['widget', 'viewer'];
const PLANES = ['yz', 'xz', 'xy'] as const;
const outputs = { Renderer: output(actor, 'What it shows, for a RenderToFile or a Viewer3D'), ...WIDGET };

const viewer2D = defineBox({
  name: 'Viewer2D',
  description: 'Shows one slice of a volume',
  categories,
  inputs: {
    In: input(image, 'The volume'),
    Slice: input(int, 'Which slice, from 0. Beyond the last, the last is shown.', 0),
    Orientation: input(
      choiceOf(['yz', '0'], ['xz', '1'], ['xy', '2']),
      'The voxel axes in the picture; also 0, 1 or 2',
      'xy',
    ),
    ...WINDOW,
  },
  outputs,
  async process(inputs, context) {
    const { transform, stack } = sliceCamera(inputs.In, PLANES.indexOf(inputs.Orientation), inputs.Slice);
    const Renderer = { volume: inputs.In, params: { renderType: 'mpr' as const, transform }, lists: [] };
    const scene = await context.page.share(Renderer);
    return { Renderer, ...(await show(context, inputs, { kind: 'viewer', scene, stack })) };
  },
});

const viewer3D = defineBox({
  name: 'Viewer3D',
  description: 'Shows a scene that can be turned',
  categories,
  inputs: {
    ...ACTORS,
    ...numbered('Obs', [1, 5], optional(planeType, 'An image plane, which gets a slider')),
    Stereo: input(bool, 'Whether it draws for red and blue glasses', false),
    ...WINDOW,
  },
  outputs,
  async process(inputs, context) {
    const movable = valuesOf<Plane>(inputs, 'Obs').filter((plane) => plane !== undefined);
    const actors = [...actorsIn(inputs), ...movable.map((plane) => plane.actor)];
    const Renderer = await sceneOf(await context.server(), actors, context.box.latest(actor, 'Renderer')?.volume);
    const planes = movable.map(({ label, slice, sliceCount }) => ({ label, slice, sliceCount }));
    const state = { scene: await context.page.share(Renderer), planes, isStereo: inputs.Stereo };
    const shown = await show(context, inputs, { kind: 'viewer', ...state }, (moved) => {
      if (Array.isArray(moved) && moved.length === 2) movable[moved[0]!]?.move(moved[1]!);
    });
    return { Renderer, ...shown };
  },
});

const slider = (name: string, title: string, min: number, max: number): string => `
  new wx::Slider ${name}
  set ${name}.Title "${title}"
  set ${name}.Min ${min}
  set ${name}.Max ${max}`;

/** A slider for a fraction, in so many parts of 1. `NAMEIn.In1` is its first value, and `NAMEOut.Out` its present one. */
const fractionSlider = (name: string, title: string, parts: number, [min, max]: number[], initial: number): string => `
  ${slider(name, title, min!, max!)}
  set ${name}.ReactiveOnTrack 1
  new std::Mul ${name}In
  set ${name}In.In1 ${initial}
  set ${name}In.In2 ${parts}
  connect ${name}In.Out ${name}.In
  new std::Div ${name}Out
  set ${name}Out.In2 ${parts}
  connect ${name}.Out ${name}Out.In1`;

const WITH_CONTROLS = `
load std
load vtk
load wx

define IsoSurfaceWithControls
  description "An IsoSurfaceExtractor with sliders and a colour button"
  category "widget;3D object creator"
  new vtk::IsoSurfaceExtractor surface
  ${slider('value', 'Isovalue', -1000, 3000)}
  set value.In 400
  ${fractionSlider('opacity', 'Opacity (%)', 100, [0, 100], 1)}
  new wx::ColourSelectorButton colour
  set colour.In "1 1 0.5"
  connect value.Out surface.Isovalue
  connect opacityOut.Out surface.Opacity
  connect colour.Out surface.Colour
  new wx::LayoutLine panel
  connect value.Widget panel.Widget1
  connect opacity.Widget panel.Widget2
  connect colour.Widget panel.Widget3
  input In surface.In
  input Isovalue value.In "The first isovalue"
  input MinIsovalue value.Min
  input MaxIsovalue value.Max
  input Opacity opacityIn.In1 "The first opacity, from 0 to 1"
  input Colour colour.In
  input WinTitle panel.WinTitle
  output Out surface.Out
  output Widget panel.Widget
endefine

define MIPWithControls
  description "A MIPCreator with sliders"
  category "widget;3D object creator"
  new vtk::MIPCreator projection
  ${slider('shift', 'Shift', -2000, 2000)}
  set shift.ReactiveOnTrack 1
  ${fractionSlider('scale', 'Scale (‰)', 1000, [1, 2000], 0.2)}
  connect shift.Out projection.Shift
  connect scaleOut.Out projection.Scale
  new wx::LayoutLine panel
  connect shift.Widget panel.Widget1
  connect scale.Widget panel.Widget2
  input In projection.In
  input Shift shift.In "The first shift, from -2000 to 2000"
  input Scale scaleIn.In1 "The first scale, from 0.001 to 2"
  input WinTitle panel.WinTitle
  output Out projection.Out
  output Widget panel.Widget
endefine`;

export const wxvtk: BoxPackage = {
  name: 'wxvtk',
  description: 'Viewers',
  boxes: [viewer2D, viewer3D],
  script: WITH_CONTROLS,
};
