import { GLOSSY, UNSHADED, look, MATTE, SATIN, type Look, type Preset, type Row } from './look.js';

/** Above anything that a CT holds, so that metal is never cut off. */
const TOP_HU = 32767;

function ct(name: string, title: string, description: string, look: Look): Preset {
  return { name: `ct-${name}`, title, description, modality: 'CT', scale: 'hounsfield', look };
}

// prettier-ignore
const BONE: Row[] = [[150, 0, 0xc4845c], [260, 0.45, 0xe8cca4], [700, 0.85, 0xfcf2de], [TOP_HU, 0.95, 0xffffff]];

// prettier-ignore
export const CT_PRESETS: Preset[] = [
  ct('bone', 'Bone', 'The skeleton, with the soft tissue removed', look({
    material: SATIN, window: [-450, 1050], ranges: [BONE],
  })),
  ct('angio', 'Angiogram', 'Contrast-filled vessels in red, bone in white', look({
    material: SATIN, window: [-100, 600],
    ranges: [[[120, 0, 0x821812], [200, 0.16, 0xc42c20], [320, 0.55, 0xe45a3c], [450, 0.8, 0xf8ecd4], [TOP_HU, 0.95, 0xffffff]]],
  })),
  ct('arteries', 'Arteries', 'Strongly enhanced vessels and calcium, without the organs', look({
    material: GLOSSY, window: [0, 700],
    ranges: [[[180, 0, 0x9c1410], [240, 0.55, 0xd8281c], [400, 0.8, 0xec5a3c], [560, 0.85, 0xf6ead2], [TOP_HU, 0.95, 0xffffff]]],
  })),
  ct('cardiac', 'Heart', 'Muscle in dark red around contrast-filled chambers and vessels', look({
    material: GLOSSY, window: [-200, 600],
    ranges: [[[70, 0, 0x6e1410], [130, 0.06, 0xb02820], [220, 0.35, 0xe07850], [380, 0.7, 0xf6d8a4], [TOP_HU, 0.9, 0xffffff]]],
  })),
  ct('organs', 'Organs', 'Enhancing organs, such as the kidneys, with their vessels', look({
    material: SATIN, window: [-60, 240],
    ranges: [[[80, 0, 0x6e2418], [130, 0.12, 0xb4502e], [200, 0.4, 0xe89a58], [340, 0.7, 0xf8e2b8], [TOP_HU, 0.9, 0xffffff]]],
  })),
  ct('muscle', 'Muscle', 'Muscle and bone, with the fat removed', look({
    material: SATIN, window: [-160, 240],
    ranges: [[[-30, 0, 0x8c3024], [30, 0.25, 0xb8483a], [90, 0.45, 0xd06a54], [260, 0.7, 0xf0dcc0], [TOP_HU, 0.9, 0xffffff]]],
  })),
  ct('soft-tissue', 'Soft tissue', 'Translucent fat and muscle over the skeleton', look({
    material: MATTE, window: [-160, 240],
    ranges: [[[-200, 0, 0xe0b070], [-90, 0.0015, 0xe8c080], [-10, 0.002, 0xd08860], [60, 0.012, 0xc8483a], [150, 0.06, 0xe88860], [300, 0.6, 0xfcf0d8], [TOP_HU, 0.9, 0xffffff]]],
  })),
  ct('skin', 'Skin', 'The surface of the body', look({
    material: { ...SATIN, reflection: 24, shininess: 12 }, window: [-160, 240],
    ranges: [[[-520, 0, 0xd8a080], [-320, 0.85, 0xe8b898], [200, 0.9, 0xeec4a4], [TOP_HU, 0.95, 0xffffff]]],
  })),
  ct('skin-bone', 'Skin and bone', 'The skeleton inside a glassy outline of the body', look({
    material: SATIN, window: [-450, 1050],
    ranges: [[[-560, 0, 0x6ea8dc], [-400, 0.1, 0x8cc0ec], [-240, 0, 0x8cc0ec]], BONE],
  })),
  ct('lung', 'Lungs', 'Translucent lungs with their vessels', look({
    material: { ...MATTE, ambience: 120, brightness: 190 }, window: [-1350, 150],
    ranges: [[[-920, 0, 0x4c8ce0], [-820, 0.008, 0x64aaf5], [-700, 0.03, 0xb4d8fa], [-560, 0.11, 0xffd2c0], [-440, 0, 0xffb49c]]],
  })),
  ct('airways', 'Airways', 'The walls of everything that holds air, as in a double-contrast film', look({
    material: { ...SATIN, ambience: 150, brightness: 150 }, window: [-1400, 200],
    ranges: [[[-680, 0, 0x78c8dc], [-500, 0.16, 0xc8f0f8], [-320, 0, 0xffffff]]],
  })),
  ct('endoscopy', 'Endoscopy', 'Moist, opaque walls, for a perspective camera inside an airway or the bowel', look({
    material: GLOSSY, window: [-1000, 400],
    ranges: [[[-680, 0, 0xc85a50], [-480, 0.9, 0xec9684], [TOP_HU, 0.98, 0xf8c8b4]]],
  })),
  ct('bone-glass', 'Glass bone', 'Translucent bone that shows joints, canals and implants', look({
    material: { ...GLOSSY, ambience: 90, brightness: 165 }, window: [-450, 1550],
    ranges: [[[150, 0, 0x6c9cd0], [320, 0.05, 0xa8ccec], [1000, 0.14, 0xf0f8ff], [1900, 0.2, 0xffffff], [2400, 0.9, 0xffd050], [TOP_HU, 0.95, 0xffd050]]],
  })),
  ct('bone-density', 'Bone density', 'Bone coloured from thin (blue) to dense (red)', look({
    material: SATIN, window: [0, 1200], colorMap: 'rainbow',
    ranges: [[[150, 0, 0x2850dc], [260, 0.12, 0x28a0e6], [420, 0.3, 0x3cd278], [620, 0.6, 0xf0dc3c], [900, 0.9, 0xf04628], [TOP_HU, 0.95, 0xf04628]]],
  })),
  ct('xray', 'Radiograph', 'Unshaded grey that adds up like an X-ray picture', look({
    material: UNSHADED, window: [-700, 500],
    ranges: [[[-400, 0, 0xb4b4b4], [60, 0.0012, 0xb4b4b4], [200, 0.008, 0xf0f0f0], [1000, 0.06, 0xffffff], [TOP_HU, 0.5, 0xffffff]]],
  })),
];
