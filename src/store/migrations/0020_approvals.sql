-- Up Migration

-- `terms` is a hash of all that makes two proposals the same, and `scope` is the part of that which people are shown.
create table standing_approvals (
  id text primary key,
  seq bigint generated always as identity,
  terms text not null,
  fingerprint text not null,
  scope json not null,
  given_by text not null,
  given_at timestamptz not null,
  note text,
  max_items integer,
  expires_at timestamptz,
  items integer not null default 0,
  last_used_at timestamptz,
  -- `revoked`, or `replaced` by a newer one with the same terms.
  ended text,
  ended_by text,
  ended_at timestamptz
);
create unique index standing_approvals_open on standing_approvals (terms) where ended is null;
create index standing_approvals_by_terms on standing_approvals (terms, seq);

-- How many times in a row people have approved a proposal with these terms. A decision on many items is one time.
create table approval_streaks (
  terms text primary key,
  fingerprint text not null,
  scope json not null,
  approvals integer not null,
  last_at timestamptz not null,
  last_failure_id text not null
);

alter table decisions add column approval_id text;
