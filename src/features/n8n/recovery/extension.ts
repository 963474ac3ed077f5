import type { Config } from '../../../config/schema.js';
import type { Extension } from '../../../recovery/extension.js';
import { nameMaskers } from '../../../recovery/mask-report.js';
import { kindOf } from '../lane.js';
import type { N8nOrigin } from '../rules/origin.js';
import { removeSpentFixes } from '../store/fixes.js';
import { mergedInto } from '../store/items.js';
import { viewItem } from '../views/item.js';
import { eraseFixes, warnOfFixes } from './erase.js';
import { askForFix, obstacleToFix } from './fix.js';
import { commitReport, executionsIn } from './intake.js';
import { n8nKind } from './kind.js';
import { loopGuard } from './loop.js';
import { fitGuard, leavesRows, misfitIn, partlyDelivered } from './misfit.js';
import { detailsOfRow, routeOfRow } from './rows/intake.js';
import { rowKind } from './rows/kind.js';
import { goOnToLaterNodes } from './rows/later-nodes.js';
import { rowTransport } from './rows/transport.js';

export const n8nExtension: Extension = {
  kinds: [partlyDelivered, rowKind, n8nKind(), fitGuard, loopGuard()],
  transports: { n8n: rowTransport },
  routeOf: routeOfRow,
  carryOn: async (txn, how, delivery) => (await goOnToLaterNodes(txn, how, delivery)) || leavesRows(txn, how),
  detailsOf(report, item, config) {
    const { n8n: origin, n8nRow } = report;
    if (!origin) return undefined;
    const { target, progress } = item;
    const n8n = maskOrigin(config, origin);
    if (n8nRow) return detailsOfRow(n8nRow, { ...item, details: { ...item.details, n8n } }, config);
    const isCall = origin.report === 'item' || progress.saga !== undefined || config.targets.has(target ?? '');
    const misfit = progress.saga ? undefined : misfitIn(report, item, config);
    if (misfit) return config.n8n ? { kind: 'n8n', n8n } : { kind: 'call', n8n, payloadDoubt: misfit };
    return { kind: isCall ? 'call' : 'n8n', n8n };
  },
  kindOfOlder: (item, config) => item.details.n8n && kindOf(item, config),
  intake: { takes: ({ details }) => executionsIn(details.n8n).length > 0, commit: commitReport },
  findSuccessor: mergedInto,
  view: viewItem,
  diffOf: ({ fix }) => fix?.diff,
  searchNames: ({ n8n }) => [n8n?.workflowName, n8n?.node, n8n?.executionId],
  fixer: { obstacle: obstacleToFix, ask: askForFix },
  removeOld: removeSpentFixes,
  erase: eraseFixes,
  warnOfErasure: warnOfFixes,
};

function maskOrigin(config: Config, origin: N8nOrigin): N8nOrigin {
  const { maskWhole, maskSource } = nameMaskers(config);
  const maskFact = ([key, fact]: [string, unknown]): [string, unknown] => {
    if (typeof fact !== 'string' || key === 'report') return [key, fact];
    return [key, key === 'executionUrl' ? maskWhole(fact) : maskSource(fact)];
  };
  return Object.fromEntries(Object.entries(origin).map(maskFact)) as unknown as N8nOrigin;
}
