import type { Extension } from '../../../recovery/extension.js';
import { adviceOnFault } from '../rules/remedies/diagnoses.js';
import { eraseFaults } from '../store/faults.js';
import { viewFault } from '../view.js';
import { containerKind } from './kind.js';

export const containersExtension: Extension = {
  kinds: [containerKind()],
  view: async ({ db }, item) => ({ fault: await viewFault(db, item) }),
  erase: eraseFaults,
  adviceOn: adviceOnFault,
};
