import { SlidersHorizontal } from 'lucide-preact';
import type { VNode } from 'preact';
import {
  COLOR_MAP_NAMES,
  getColorMap,
  Matrix44,
  type ColorMapName,
  type RenderParams,
} from '../../client-sdk/index.js';
import { Button, Choice } from '../../ui-kit/buttons.js';
import { Section, Slider } from '../../ui-kit/fields.js';
import { isComposite, setSolidMode } from '../state/look.js';
import { Swatches } from '../ui/swatches.js';
import { SLICE_MODES, SOLID_MODES } from '../views/modes.js';
import { CropFields } from './crop-fields.js';
import type { Panel, StudyProps } from './panel.js';
import { WindowFields } from './window-fields.js';

const THICKEST_SLAB_MM = 150;
const INTERPOLATIONS: [RenderParams['interpolation'], string][] = [
  ['nearest', 'Nearest'],
  ['linear', 'Linear'],
  ['cubic', 'Cubic'],
];

function ColorMaps({ study }: StudyProps): VNode {
  const { inverted } = study.volume.params;
  // No colour map at all is the grey that the files ask for.
  const plain: ColorMapName = inverted ? 'inverse-grey' : 'grey';
  const shown = String(study.view('axial').params.value.colorMap ?? getColorMap(plain));
  const choose = (name: ColorMapName): void =>
    study.views.forEach((view) => view.set({ colorMap: name === plain ? null : getColorMap(name) }));
  return <Swatches value={COLOR_MAP_NAMES.find((name) => String(getColorMap(name)) === shown)} onChange={choose} />;
}

function Alignment({ study: { planes, grid } }: StudyProps): VNode {
  const [straight, scanned] = [planes.standardDirections(), planes.standardDirections(grid.scanFromPatient)];
  const button = (directions: Matrix44[], title: string): VNode => {
    const align = (): void => {
      planes.arrange(directions);
      planes.moveTo(planes.crosshair.peek());
    };
    return (
      <Button disabled={planes.faces(directions)} onClick={align}>
        {title}
      </Button>
    );
  };
  const isOblique = !grid.scanFromPatient.equals(new Matrix44(), 1e-6);
  return (
    <div class="row">
      {button(straight, isOblique ? 'Straighten' : 'Straighten the planes')}
      {isOblique && button(scanned, 'Align to the scan')}
    </div>
  );
}

function Display({ study }: StudyProps): VNode {
  const [solid, axial] = [study.view('3d'), study.view('axial')];
  const { renderType, slabThickness } = axial.params.value;
  // Whoever reaches for the slab wants one.
  const setSlab = (mm: number): void =>
    study.planes.setMode({ slabThickness: mm, renderType: renderType === 'mpr' ? 'thin-mip' : renderType });
  return (
    <>
      <Section title="3D view">
        <Choice
          label="3D mode"
          options={SOLID_MODES}
          value={solid.params.value.renderType}
          onChange={(type) => setSolidMode(study, type)}
        />
        {!isComposite(solid.params.value) && <WindowFields study={study} view={solid} />}
      </Section>
      <Section title="Planes">
        <Choice
          label="Plane mode"
          options={SLICE_MODES}
          value={renderType}
          onChange={(type) => study.planes.setMode({ renderType: type })}
        />
        <Slider label="Slab" unit="mm" value={slabThickness} min={1} max={THICKEST_SLAB_MM} onChange={setSlab} />
        <Alignment study={study} />
      </Section>
      <Section title="Window">
        <WindowFields study={study} view={axial} />
      </Section>
      <Section title="Colour map">
        <ColorMaps study={study} />
      </Section>
      <Section title="Interpolation">
        <Choice
          label="Between voxels"
          options={INTERPOLATIONS}
          value={axial.params.value.interpolation}
          onChange={(interpolation) => study.views.forEach((view) => view.set({ interpolation }))}
        />
      </Section>
      <CropFields study={study} />
    </>
  );
}

export const displayPanel: Panel = { id: 'display', title: 'Display', icon: SlidersHorizontal, Body: Display };
