import type { BoxPackage } from '../graph/box-type.js';
import { itk } from './itk.js';
import { std } from './std.js';
import { voxcast } from './voxcast.js';
import { vtk } from './vtk.js';
import { wx } from './wx.js';
import { wxvtk } from './wxvtk.js';

const itkvtk = { name: 'itkvtk', description: 'Empty: itk and vtk boxes here have one type of image', boxes: [] };

export const STANDARD_PACKAGES: BoxPackage[] = [std, itk, vtk, itkvtk, wx, wxvtk, voxcast];
