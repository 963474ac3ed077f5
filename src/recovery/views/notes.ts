import { findAssignment, notesOf, type Subject } from '../../store/notes.js';
import { type Deps, notFound } from '../deps.js';
import { iso } from './shown.js';

/** Who is looking after an item or an incident, and what people have written about it. */
export interface NotesView {
  assignee: string | null;
  notes: { at: string; by: string; text: string }[];
}

export async function viewNotes({ db }: Deps, subject: Subject): Promise<NotesView> {
  const [assignment, notes] = await Promise.all([findAssignment(db, subject), notesOf(db, subject)]);
  if (!assignment) throw notFound(subject.kind, subject.id);
  return { assignee: assignment.assignee ?? null, notes: notes.map((note) => ({ ...note, at: iso(note.at) })) };
}
