import { withoutStrings } from '../parameters.js';
import { readsOf } from '../reads.js';
import { codeOf, kindOf, type Node, parameter, textParameter } from '../workflow.js';

/** In a node's notes, its author's word that it treats each row by itself. */
export const ROW_BY_ROW = 'reprise-row-by-row';

const GATHERING_KINDS = [
  'aggregate',
  'compareDatasets',
  'convertToFile',
  'itemLists',
  'limit',
  'removeDuplicates',
  'spreadsheetFile',
  'summarize',
];
/** These never make two rows of one. */
const ONE_FOR_ONE = [
  'set',
  'if',
  'switch',
  'filter',
  'noOp',
  'wait',
  'respondToWebhook',
  'dateTime',
  'crypto',
  'renameKeys',
];
const ONE_ROW_TRIGGERS = ['webhook', 'scheduleTrigger', 'cron', 'interval', 'manualTrigger', 'formTrigger'];

/** Whether the node does the same for a row by itself as for that row among others. */
export function worksRowByRow(node: Node): boolean {
  if (node.disabled || String(node.notes).includes(ROW_BY_ROW)) return true;
  const kind = kindOf(node);
  if (node.executeOnce || GATHERING_KINDS.includes(kind) || parameter(node, 'operation') === 'convertToHtmlTable')
    return false;
  if (kind === 'merge') return (textParameter(node, 'mode') ?? 'append') === 'append';
  if (kind === 'executeWorkflow' && parameter(node, 'mode') !== 'each') return false;
  if (kind === 'executeCommand' && parameter(node, 'executeOnce') !== false) return false;
  const code = codeOf(node);
  if (code !== undefined && !runsForEach(node)) return kind === 'code' && mapsRows(withoutStrings(code));
  return readsOf(node).every(({ node: other, how }) => other !== undefined || how === 'item');
}

export function keepsOneRow(node: Node): boolean {
  return [...ONE_FOR_ONE, ...ONE_ROW_TRIGGERS].includes(kindOf(node)) || runsForEach(node);
}

function runsForEach(node: Node): boolean {
  return kindOf(node) === 'code' && parameter(node, 'mode') === 'runOnceForEachItem';
}

const ROWS = String.raw`(?:\$input\.all\(\)|\bitems)`;
const ONE_PASS = new RegExp(
  String.raw`${ROWS}\s*\.(?:map|filter|flatMap|forEach)\(\s*(?:\w+|\(\s*(?:\w+|\{[^()]*\})\s*\))\s*=>|\bfor\s*\(\s*(?:const|let)\s+\w+\s+of\s+${ROWS}\s*\)`,
  'g',
);
const ACROSS_ROWS =
  /\.(?:reduce|sort|first|last|indexOf|findIndex|some|every)\(|\bnew\s+(?:Set|Map)\b|\+=|\+\+|=\s*\{\s*\}|\bbreak\b|\$json\b|=>[^=]*\)\s*\.(?:length|slice|join)\b|\w\s*,\s*\w+\s*\)\s*=>/;

/** Code for all items that makes one pass over them, carries nothing from one to the next, and returns what it made. */
function mapsRows(whole: string): boolean {
  const code = whole.replace(/\b(?:const|let)\s+items\s*=\s*\$input\.all\(\)\s*;?/, '').trim();
  const passes = [...code.matchAll(ONE_PASS)];
  const [pass] = passes;
  if (!pass) return new RegExp(String.raw`^return\s+${ROWS}\s*;?$`).test(code);
  const before = code.slice(0, pass.index);
  if (passes.length > 1 || ACROSS_ROWS.test(code) || /\b(?:let|var)\b/.test(before)) return false;
  const rest = code.replace(ONE_PASS, '').replace(new RegExp(String.raw`return\s+${ROWS}\s*;?$`), '');
  if (new RegExp(`(?<!\\.)${ROWS}(?!\\s*:)`).test(rest)) return false;
  const made = /\bconst\s+(\w+)\s*=\s*(?:\[\s*\]\s*;?\s*)?$/.exec(before)?.[1];
  return /\breturn\s*$/.test(before) || new RegExp(String.raw`\breturn\s+(?:${made ?? ROWS})\s*;?$`).test(code);
}
