/** The API's own types, so that the type check fails where a page and a route disagree. */
export type { ComponentChildren as Markup } from 'preact';
export type { EditsFile, ItemEdit } from '../../domain/edits/read-edits.js';
export type { Sheet } from '../../domain/edits/sheet.js';
export type { FailureError } from '../../domain/failure.js';
export type { Scope } from '../../domain/recovery/standing.js';
export type { Difference } from '../../domain/repair/diff.js';
export type { RepairStep } from '../../domain/repair/steps.js';
export type { RequestView } from '../../domain/requests.js';
export type { Category, Decision, ProposalKind, Status } from '../../domain/words.js';
export type { ApprovalsView, ApprovalView, SuggestionView } from '../../recovery/approvals/manage.js';
export type { BatchReceipt } from '../../recovery/decisions/batches.js';
export type { EditsReceipt } from '../../recovery/decisions/edits.js';
export type { TargetView } from '../../recovery/targets.js';
export type { Attention } from '../../recovery/views/attention.js';
export type { BatchView } from '../../recovery/views/batches.js';
export type { AttemptView, FailureView, ProposalView, SagaView } from '../../recovery/views/failure.js';
export type { FailurePage, FailureSummary } from '../../recovery/views/failures.js';
export type { IncidentSummary, IncidentView, LinkedIncident } from '../../recovery/views/incidents.js';
export type { NotesView } from '../../recovery/views/notes.js';
export type { RepairView } from '../../recovery/views/repairs.js';
export type { Effect, Effects } from '../../recovery/views/selections.js';
export type { AnalysisView, Page } from '../../recovery/views/shown.js';
export type { Stats } from '../../recovery/views/stats.js';
export type { FilterValues } from '../../store/listing.js';
export type { SessionView } from '../http/routes/session.js';

export type Query = Record<string, string | undefined>;
export type Tone = 'good' | 'warn' | 'bad' | 'busy' | 'plain';
