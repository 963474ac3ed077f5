-- Up Migration

-- The questions of one asker about one incident or item are a conversation.
create table questions (
  id text primary key,
  seq bigint generated always as identity,
  incident_id text references incidents on delete cascade,
  failure_id text references failures on delete cascade,
  subject_id text not null generated always as (coalesce(incident_id, failure_id)) stored,
  asked_by text not null,
  asked_at timestamptz not null,
  question text not null,
  -- The ids of all that the model was shown, any of which the answer may quote.
  shown text[] not null default '{}',
  tries integer not null default 0,
  -- A worker is answering it, and keeps moving this on.
  held_until timestamptz,
  answered_at timestamptz,
  answer json
);
create index questions_by_conversation on questions (subject_id, asked_by, seq);
create index questions_by_incident on questions (incident_id);
create index questions_by_failure on questions (failure_id);
create index questions_open on questions (seq) where answered_at is null;

-- Where a reply in a chat is a question about an incident: an alert, or an answer. `address` is the chat service's.
create table chat_messages (
  channel text not null,
  address text not null,
  incident_id text not null references incidents on delete cascade,
  primary key (channel, address)
);
create index chat_messages_by_incident on chat_messages (incident_id);

-- A person's message, so that it is answered once however often it arrives.
create table chat_questions (
  channel text not null,
  address text not null,
  seq bigint generated always as identity,
  incident_id text not null references incidents on delete cascade,
  -- Where the answer goes.
  place json not null,
  -- The question that it became, or else why it became none.
  question_id text,
  refusal text,
  tries integer not null default 0,
  -- Null once nothing more is to be sent.
  due_at timestamptz,
  primary key (channel, address)
);
create index chat_questions_by_incident on chat_questions (incident_id);
create index chat_questions_due on chat_questions (seq) where due_at is not null;
