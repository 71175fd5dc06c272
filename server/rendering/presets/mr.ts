import { GLOSSY, UNSHADED, look, MATTE, SATIN, type Look, type Preset } from './look.js';

function mr(name: string, title: string, description: string, look: Look): Preset {
  return { name: `mr-${name}`, title, description, modality: 'MR', scale: 'tissue', look };
}

// prettier-ignore
export const MR_PRESETS: Preset[] = [
  mr('default', 'Tissue', 'Everything above the background, in warm tones', look({
    material: MATTE, window: [0, 1],
    ranges: [[[0.12, 0, 0x784632], [0.3, 0.18, 0xd6a07e], [0.65, 0.5, 0xf6d8be], [1, 0.7, 0xfff8ec]]],
  })),
  mr('surface', 'Surface', 'An opaque outer surface', look({
    material: SATIN, window: [0, 1],
    ranges: [[[0.14, 0, 0xc8b4a0], [0.24, 0.8, 0xe4d4c2], [1, 0.95, 0xf8f0e6]]],
  })),
  mr('translucent', 'Translucent', 'Bright structures seen through faint tissue', look({
    material: { ...MATTE, ambience: 110, brightness: 145 }, window: [0, 1.1],
    ranges: [[[0.1, 0, 0x3c6eb4], [0.35, 0.012, 0x64a0d8], [0.65, 0.04, 0xc8dcec], [0.9, 0.25, 0xffe0a0], [1.2, 0.6, 0xfff8e6]]],
  })),
  mr('angio', 'Vessels', 'Only the brightest signal: flowing or contrast-filled blood', look({
    material: GLOSSY, window: [0.3, 1.5],
    ranges: [[[0.7, 0, 0x961812], [0.9, 0.3, 0xd83c28], [1.2, 0.7, 0xf49664], [1.6, 0.9, 0xffecd0]]],
  })),
  mr('enhancement', 'Enhancement', 'Enhancing tissue glowing inside a grey outline', look({
    material: { ...MATTE, ambience: 150, brightness: 105 }, window: [0.1, 1.4], colorMap: 'hot',
    ranges: [[[0.12, 0, 0x8c96a0], [0.25, 0.008, 0xa0aab4], [0.65, 0.008, 0xa0aab4], [0.8, 0.06, 0xe64614], [1.05, 0.35, 0xffb428], [1.4, 0.7, 0xfffad2]]],
  })),
  mr('grey', 'Grey', 'Unshaded grey, like a projection with depth', look({
    material: UNSHADED, window: [0, 1],
    ranges: [[[0.08, 0, 0x202020], [0.5, 0.025, 0x969696], [1, 0.2, 0xffffff]]],
  })),
];
