-- Up Migration

-- Each name and gate that a target has had, so that its pause, breaker and order outlive a change of the config.
create table known_targets (
  name text not null,
  gate text not null,
  address text,
  -- When a process last started with it in its config.
  adopted_at timestamptz not null,
  primary key (name, gate)
);

-- Which item may use a sender's idempotency key at an address. Two sources can choose the same key.
create table sent_keys (
  hash text primary key,
  failure_id text not null references failures on delete cascade,
  -- The sender of another item may have had a call accepted under it.
  shared boolean not null default false
);
create index sent_keys_by_failure on sent_keys (failure_id);

-- Set while it waits for a person only because the config of that time lacked its target.
alter table failures add column lacks_target text, add column lacks_target_at timestamptz;
create index failures_lacking_target on failures (lacks_target) where lacks_target is not null;

-- Its own call has met a fault that its payload may cause, so other items probe the target first.
alter table failures add column failing boolean not null default false;

-- A report from the future would supersede every real change of its entity.
update failures set occurred_at = received_at where entity is not null and occurred_at > received_at + interval '30 seconds';

-- A person's acceptance of a repeat used to hide a doubt that it did not resolve.
update failures set marked = true where not marked and status <> 'recovered' and course::text like '%"mark":{"since":%';
