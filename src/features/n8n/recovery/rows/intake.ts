import type { Config } from '../../../../config/schema.js';
import { digest } from '../../../../domain/digest.js';
import type { Report } from '../../../../domain/failure.js';
import { errorText } from '../../../../domain/failure.js';
import { readError } from '../../../../domain/intake/read-error.js';
import { MAX_ITEM_BYTES } from '../../../../domain/intake/refusals.js';
import { stringifyJson } from '../../../../domain/json/text.js';
import { type Json, valueAt } from '../../../../domain/json/value.js';
import { maskText } from '../../../../domain/mask/mask.js';
import { entityKeyIn } from '../../../../domain/recovery/entity.js';
import type { Item } from '../../../../domain/recovery/item.js';
import { placesIn } from '../../../../domain/repair/pointer.js';
import { placeholdersIn } from '../../../../domain/template.js';
import { accept } from '../../../../recovery/accept.js';
import type { Sender } from '../../../../recovery/authority.js';
import { type Deps, Refusal } from '../../../../recovery/deps.js';
import { type NodeSettings, nodeSettings, nodeTarget, targetNameOf } from '../../node-config.js';
import { type Row, type Rows, reportOfRow } from '../../rules/protect/report.js';
import { reportedScene } from '../../rules/protect/scene.js';
import { valuesIn } from '../../rules/records.js';
import { linkRows } from '../../store/executions.js';

/** Makes an item of each row. It throws unless all are safe, so that the run in n8n fails and no row is lost. */
export async function acceptRows(deps: Deps, report: Rows, sender: Sender): Promise<void> {
  const { config, db } = deps;
  const { workflow, execution, node, rows, error } = report;
  const refuse = (why: string): Refusal => {
    const cause = error === undefined ? '' : `: ${maskText(errorText(readError(error)), config.secrets).slice(0, 500)}`;
    return new Refusal(409, `"${node.name}" has failed${cause}. ${why}`);
  };
  if (execution.mode === 'test') throw refuse('Reprise does not recover a test run.');
  if (!config.n8n) throw refuse("Reprise's config has no n8n section, so it cannot run the row again.");
  if (rows.some(({ index }) => index === undefined)) throw refuse('It does not say for which row.');

  const settings = nodeSettings(config, workflow.name, node.name);
  const texts = rows.map((row) => {
    const whole = reportOfRow(report, row, (body, own) => speaksOfRow(settings, body, own));
    // What is left out is read from the execution.
    const n8nRow = { ...(whole.n8nRow as object), item: undefined, values: undefined };
    const forms = [whole, { ...whole, n8nRow }, { ...whole, payload: undefined, n8nRow: { ...n8nRow, isBody: false } }];
    return stringifyJson(forms.find((form) => Buffer.byteLength(stringifyJson(form)) <= MAX_ITEM_BYTES) ?? whole);
  });
  const answers = await accept(deps, texts, {}, sender);
  const ids = answers.flatMap((answer) => (answer instanceof Refusal ? [] : answer.id));
  await linkRows(db, execution.id, ids);
  const refusal = answers.find((answer) => answer instanceof Refusal);
  if (refusal) throw refusal;
}

function speaksOfRow({ verify, protect }: NodeSettings, body: Json, row: Json): boolean {
  const asked = placeholdersIn([verify?.url ?? null, verify?.body ?? null, verify?.headers ?? null]);
  const has = (root: Json, field: string): boolean =>
    placesIn(root).some(({ path }) => path.at(-1) === field.split(/[./]/).at(-1));
  return (
    asked.some(
      ([root, ...path]) => root === 'payload' && valueAt(body, path) === undefined && valueAt(row, path) !== undefined,
    ) || protect.some((field) => !has(body, field) && has(row, field))
  );
}

/** Rows for one record keep their order, as do the same rows from two runs of a schedule. */
export function routeOfRow(
  { n8nRow: row, source, payload }: Report,
  config: Config,
): Pick<Report, 'target' | 'entityKey'> | undefined {
  if (!row) return undefined;
  const { entityKey: path } = nodeSettings(config, source, row.node.name);
  const own = stringifyJson(valueAt(row.item, ['json']) ?? null);
  const stated = entityKeyIn(own, path) ?? entityKeyIn(payload, path);
  const found =
    row.item === undefined || !row.node.identity ? undefined : digest(valuesIn(reportedScene(row), row.node.identity));
  return { target: targetNameOf(config.sources.listedAs(source) ?? source, row.node.name), entityKey: stated ?? found };
}

/** The report's own key only tells duplicates. The sender's key is the one that the node has sent. */
export function detailsOfRow(n8nRow: Row, item: Item, config: Config): Partial<Item['details']> {
  const details = { ...item.details, kind: 'call', through: 'n8n', n8nRow, idempotencyKey: n8nRow.key };
  return { ...details, route: nodeTarget(config, '', { ...item, details })?.route };
}

export function rowOf({ details }: Item): Row {
  return details.n8nRow as Row;
}
