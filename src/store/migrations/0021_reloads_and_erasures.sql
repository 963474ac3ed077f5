-- Up Migration

-- Every process first checks its own config file. Only if all can load theirs is `is_agreed` set, and then they do.
create table reloads (
  id bigint generated always as identity primary key,
  at timestamptz not null default now(),
  asked_by text not null,
  is_agreed boolean not null default false
);

-- `checked` and `loaded` are the latest reloads that it has answered. `file_digest` is of the config that it runs with.
create table processes (
  id text primary key,
  name text not null,
  seen_at timestamptz not null,
  file_digest text not null,
  checked bigint not null,
  loaded bigint not null,
  problem text,
  notes json not null
) with (fillfactor = 20);

-- The audit line of an erasure. It holds nothing of what was erased, not even the value that was searched for.
create table erasures (
  id text primary key,
  at timestamptz not null,
  erased_by text not null,
  method text not null,
  items integer not null,
  incidents integer not null,
  note text
);
