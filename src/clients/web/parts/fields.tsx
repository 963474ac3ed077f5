import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Action } from '../lib/hooks.js';
import { readJson, stringifyJson } from '../lib/json.js';
import type { Markup } from '../types.js';
import { Problem } from './basics.js';

/** Why the form around a field was refused. */
export const Refusal = createContext<Pick<Action, 'problem' | 'field'>>({ problem: '' });

function isAbout(name: string, field = ''): boolean {
  return field === name || field.startsWith(`${name}.`);
}

/** The `Field` that shows a problem with this member of a request. */
export function fieldFor(form: Element | null, field: string | undefined): HTMLElement | undefined {
  const fields = [...(form?.querySelectorAll<HTMLElement>('[data-field]') ?? [])];
  return fields.find((each) => isAbout(each.dataset.field ?? '', field) && !each.closest('[hidden]'));
}

/** A control with its label, and the reason why it was refused. `name` is that of the request's member. */
export function Field({ name, label, children }: { name: string; label: Markup; children: Markup }): Markup {
  const { problem, field } = useContext(Refusal);
  const own = isAbout(name, field) ? problem.replace(`${field}: must`, 'This must').replace(`${field}: `, '') : '';
  return (
    <div class={`field ${own ? 'refused' : ''}`} data-field={name}>
      {/* biome-ignore lint/a11y/noLabelWithoutControl: the control is among its children */}
      <label>
        {label}
        {children}
      </label>
      <Problem text={own} />
    </div>
  );
}

export function NoteField(): Markup {
  return (
    <Field name="note" label="Note (optional)">
      <input name="note" maxlength={500} autocomplete="off" />
    </Field>
  );
}

export function PayloadField({ payload }: { payload: unknown }): Markup {
  const text = stringifyJson(payload, 2);
  return (
    <>
      <Field name="payload" label="Payload">
        <textarea
          name="payload"
          class="code"
          rows={Math.min(16, text.split('\n').length + 2)}
          spellcheck={false}
          autocapitalize="off"
          defaultValue={text}
        />
      </Field>
      {text.includes('[masked]') && <p class="quiet">A value left as [masked] keeps its real value.</p>}
    </>
  );
}

/** The API takes null for no edit, and would send the old payload. */
export function readPayload(text: string, before: unknown): unknown {
  const payload = readJson('payload', text);
  if (payload === null && before !== null)
    throw Object.assign(new Error('The payload cannot be only null.'), { field: 'payload' });
  return payload;
}

export function Checkbox({
  name,
  required,
  onChange,
  children,
}: {
  name: string;
  required?: boolean;
  onChange?(isChecked: boolean): void;
  children: Markup;
}): Markup {
  return (
    <label class="option">
      <input
        type="checkbox"
        name={name}
        required={required}
        onChange={(event) => onChange?.(event.currentTarget.checked)}
      />
      <span>{children}</span>
    </label>
  );
}

/** A question that must be answered, with no answer chosen beforehand. */
export function Question<Answer extends string>({
  name,
  question,
  answers,
  onAnswer,
}: {
  name: string;
  question: string;
  answers: Record<Answer, string>;
  onAnswer(answer: NoInfer<Answer>): void;
}): Markup {
  return (
    <fieldset>
      <legend>{question}</legend>
      {(Object.entries(answers) as [Answer, string][]).map(([answer, text]) => (
        <label key={answer} class="option">
          <input type="radio" name={name} value={answer} required onChange={() => onAnswer(answer)} />
          <span>{text}</span>
        </label>
      ))}
    </fieldset>
  );
}
