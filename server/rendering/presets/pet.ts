import { UNSHADED, look, SATIN, type Look, type Preset } from './look.js';

function pet(name: string, title: string, description: string, look: Look): Preset {
  return { name: `pet-${name}`, title, description, modality: 'PT', scale: 'uptake', look };
}

// prettier-ignore
export const PET_PRESETS: Preset[] = [
  pet('hot', 'Hot metal', 'Uptake glowing from red to white', look({
    material: UNSHADED, window: [0, 1], colorMap: 'hot',
    ranges: [[[0.02, 0, 0x500400], [0.2, 0.004, 0xa01400], [0.45, 0.02, 0xf05000], [0.7, 0.1, 0xffb414], [1, 0.4, 0xfffadc]]],
  })),
  pet('spectrum', 'Spectrum', 'Uptake from blue through purple and orange to white', look({
    material: UNSHADED, window: [0, 1], colorMap: 'pet',
    ranges: [[[0.02, 0, 0x07345c], [0.2, 0.004, 0x2a3fb8], [0.45, 0.015, 0xb034a0], [0.7, 0.1, 0xff8c30], [1, 0.4, 0xfff4c8]]],
  })),
  pet('rainbow', 'Rainbow', 'Levels of uptake as distinct hues', look({
    material: UNSHADED, window: [0, 1], colorMap: 'rainbow',
    ranges: [[[0.02, 0, 0x24128f], [0.22, 0.004, 0x0a5cf0], [0.48, 0.02, 0x14c446], [0.72, 0.08, 0xffd000], [1, 0.5, 0xf01010]]],
  })),
  pet('lesions', 'Lesions', 'Strong uptake as solid surfaces in a faint body; slices black on white', look({
    material: SATIN, window: [0, 0.8], colorMap: 'inverse-grey',
    ranges: [
      [[0.015, 0, 0x78a0c8], [0.04, 0.004, 0x96b9dc], [0.2, 0.002, 0x96b9dc], [0.3, 0, 0x96b9dc]],
      [[0.37, 0, 0xf08228], [0.43, 0.8, 0xffa03c], [1, 0.9, 0xffe6a0]],
    ],
  })),
];
