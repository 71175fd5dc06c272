import { describeMetadata } from './dicomweb/json.js';
import { listFolder } from './files/browse.js';
import { compareStamps } from './files/changes.js';
import { listFiles } from './files/listing.js';
import { listZip } from './files/zip.js';
import { identifyFiles } from './identify.js';

export const formatTasks = [listFolder, listFiles, listZip, compareStamps, identifyFiles, describeMetadata];
