-- Up Migration

-- Alerts of one occasion and severity that came too fast for a channel, which gets a summary of them instead.
create table storms (
  -- Also the matter of its summaries.
  id text primary key,
  channel text not null,
  occasion text not null,
  severity text not null,
  is_open boolean not null default true,
  began_at timestamptz not null,
  latest_at timestamptz not null,
  -- How many alerts it has taken, and how many it had when its last summary was written.
  folded integer not null default 1,
  told integer not null default 0,
  told_at timestamptz
);

-- Set where the state is `folded`.
alter table alert_deliveries add column storm_id text;
create index alert_deliveries_by_storm on alert_deliveries (storm_id) where storm_id is not null;
