import { readJson, stringifyJson } from '../lib/json.js';
import { Field } from '../parts/fields.js';
import type { Markup, RepairStep } from '../types.js';

/** A step as it stands in the form: the text of each member. */
export type StepDraft = { op: string } & Record<string, string>;

/** A member of a step besides `op` and `path`. `json` is parsed, and a list is a choice. */
type Member = [name: string, label: string, kind: 'field' | 'text' | 'json' | string[]];

const VALUE: Member = ['value', 'Value as JSON: "text", 12, true', 'json'];

const FORMS: Partial<Record<RepairStep['op'], [label: string, ...Member[]]>> = {
  copy: ['Copy', ['to', 'To', 'field'], ['overwrite', 'Overwrite a value there', ['', 'true']]],
  rename: ['Rename', ['to', 'To', 'field']],
  drop: ['Remove'],
  default: ['Fill where missing', VALUE],
  set: ['Set', VALUE],
  trim: ['Trim spaces'],
  normalize: ['Normalise Unicode'],
  change_case: ['Change case', ['to', 'To', ['lower', 'upper']]],
  match_enum: ['Spell as allowed', ['values', 'Allowed values: ["a", "b"]', 'json']],
  convert: ['Convert', ['to', 'To', ['string', 'number', 'integer', 'boolean']]],
  format_date: [
    'Format a date',
    ['to', 'As iso, date, unix, DD/MM/YYYY…', 'text'],
    ['order', 'Read 03/04 as', ['', 'dmy', 'mdy']],
  ],
  phone: ['Format a phone number', ['region', 'Country, such as US (optional)', 'text']],
  wrap: ['Put in a list'],
  unwrap: ['Take out of its list'],
  truncate: ['Cut', ['length', 'To a length of', 'json']],
  round: ['Round', ['places', 'To so many decimal places', 'json']],
  scale: ['Multiply', ['factor', 'By', 'json']],
};

const OPTION_LABELS: Record<string, string> = { true: 'Yes', dmy: 'Day first', mdy: 'Month first' };

/** A step that has no form here shows the members that it came with. */
function membersOf(step: { op: string }): Member[] {
  const [, ...members] = FORMS[step.op as RepairStep['op']] ?? [''];
  const others = Object.keys(step).filter((name) => !['op', 'path', ...members.map(([each]) => each)].includes(name));
  return [...members, ...others.map((name): Member => [name, name, 'json'])];
}

export function draftOf(step: RepairStep): StepDraft {
  const given: Record<string, unknown> = step;
  const members = membersOf(step).map(([name, , kind]) => {
    const value = given[name];
    return [
      name,
      value === undefined || (value === false && kind !== 'json')
        ? ''
        : kind === 'json'
          ? stringifyJson(value)
          : String(value),
    ];
  });
  return { op: step.op, path: step.path, ...Object.fromEntries(members) };
}

/** The service checks the steps. A field may be written as `address.city` too. */
export function stepsOf(drafts: StepDraft[]): RepairStep[] {
  const pointer = (text = '') => (text === '' || text.startsWith('/') ? text : `/${text.trim().replaceAll('.', '/')}`);
  return drafts.map((draft, index) => {
    const members = membersOf(draft).flatMap(([name, , kind]) => {
      const text = draft[name] ?? (Array.isArray(kind) ? kind[0] : '');
      if (!text) return [];
      if (kind === 'json') return [[name, readJson(`steps.${index}.${name}`, text)]];
      return [[name, kind === 'field' ? pointer(text) : text === 'true' ? true : text.trim()]];
    });
    return { op: draft.op, path: pointer(draft.path), ...Object.fromEntries(members) };
  });
}

export const NEW_STEP: StepDraft = { op: 'copy', path: '' };

/** `fields` are offered as each one is typed. */
export function StepsEditor({
  drafts,
  fields,
  onChange,
}: {
  drafts: StepDraft[];
  fields: string[];
  onChange(drafts: StepDraft[]): void;
}): Markup {
  const editor = (draft: StepDraft, index: number) => {
    const replace = (next: StepDraft) => onChange(drafts.with(index, next));
    const members: Member[] = [['path', 'Field', 'field'], ...membersOf(draft)];
    const ops = {
      [draft.op]: draft.op,
      ...Object.fromEntries(Object.entries(FORMS).map(([op, [label]]) => [op, label])),
    };
    return (
      <fieldset class="step" aria-label={`Step ${index + 1}`}>
        <Field name={`steps.${index}.op`} label={`Step ${index + 1}`}>
          <select
            value={draft.op}
            onChange={(event) => replace({ op: event.currentTarget.value, path: draft.path ?? '' })}
          >
            {[...new Set([...Object.keys(FORMS), draft.op])].map((op) => (
              <option key={op} value={op}>
                {ops[op]}
              </option>
            ))}
          </select>
        </Field>
        {members.map(([name, label, kind]) => {
          const set = (event: Event) => replace({ ...draft, [name]: (event.currentTarget as HTMLInputElement).value });
          return (
            <Field key={name} name={`steps.${index}.${name}`} label={label}>
              {Array.isArray(kind) ? (
                <select value={draft[name] ?? kind[0]} onChange={set}>
                  {kind.map((each) => (
                    <option key={each} value={each}>
                      {OPTION_LABELS[each] ?? (each || (name === 'overwrite' ? 'No' : 'Whichever fits'))}
                    </option>
                  ))}
                </select>
              ) : (
                <input
                  class="code"
                  value={draft[name] ?? ''}
                  list={kind === 'field' ? 'fields' : undefined}
                  autocapitalize="off"
                  autocomplete="off"
                  spellcheck={false}
                  onInput={set}
                />
              )}
            </Field>
          );
        })}
        {drafts.length > 1 && (
          <button
            type="button"
            aria-label={`Delete step ${index + 1}`}
            onClick={() => onChange(drafts.toSpliced(index, 1))}
          >
            Delete
          </button>
        )}
      </fieldset>
    );
  };
  return (
    <>
      {drafts.map(editor)}
      <datalist key="fields" id="fields">
        {fields.map((field) => (
          <option key={field} value={field} />
        ))}
      </datalist>
      <div key="add" class="line">
        <button type="button" onClick={() => onChange([...drafts, NEW_STEP])}>
          Add a step
        </button>
        <span class="quiet">A field is written as /address/city, or /lines/*/qty for every element of a list.</span>
      </div>
    </>
  );
}
