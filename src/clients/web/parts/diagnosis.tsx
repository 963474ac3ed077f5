import { isFinal } from '../../../domain/words.js';
import { FEATURES } from '../features.js';
import { counted, percent } from '../lib/format.js';
import { stringifyJson } from '../lib/json.js';
import type { AnalysisView, Difference, Markup, ProposalView, Status } from '../types.js';
import { Badge, Card } from './basics.js';
import { proposalWording } from './choices.js';

export function Diagnosis({
  analysis: { by, model, confidence, cause, nextStep, note },
  status,
  children,
}: {
  analysis: AnalysisView;
  /** Once an item is closed nothing comes next, though a dead letter may still be mended. */
  status: Status;
  children?: Markup;
}): Markup {
  const author = by === 'claude' ? `${model ?? 'Claude'}, ${percent(confidence)} sure` : 'By the rules';
  return (
    <Card title="Diagnosis" aside={<Badge>{author}</Badge>}>
      <p>{cause}</p>
      {(!isFinal(status) || status === 'dead_lettered') && (
        <p>
          <strong>{isFinal(status) ? 'Advice' : 'Next step'}: </strong>
          {nextStep}
        </p>
      )}
      {note && <p class="quiet">{note}</p>}
      {children}
    </Card>
  );
}

export function Diff({ diff }: { diff: Difference[] }): Markup {
  return (
    <div class="diff">
      {diff.map(({ path, before, after }) => (
        <div>
          <code>{path || 'The whole payload'}</code>
          {before !== undefined && <del>{stringifyJson(before, 2)}</del>}
          {after !== undefined && <ins>{stringifyJson(after, 2)}</ins>}
        </div>
      ))}
    </div>
  );
}

export function Proposal({ proposal, items }: { proposal: ProposalView; items?: number }): Markup {
  const { kind, reason, diff, shadow } = proposal;
  const wording = proposalWording(kind);
  const lead = items
    ? `For ${counted(items, 'item')}: ${wording}`
    : kind === 'escalate'
      ? 'Reprise cannot mend this'
      : `Proposal: ${wording}`;
  const details = FEATURES.map(({ proposalDetails }) => proposalDetails?.(proposal)).find(Boolean);
  return (
    <>
      <p>
        <strong>{lead}. </strong>
        {reason}
      </p>
      {shadow && (
        <p class="quiet">
          Shadow mode. Reprise would have {shadow === 'would_act' ? 'done this unasked' : 'asked anyway'}.
        </p>
      )}
      {details ?? (diff && <Diff diff={diff} />)}
    </>
  );
}
