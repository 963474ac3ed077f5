-- Up Migration

-- The last time that an item was found to have outlived its step.
create table stalls (
  failure_id text primary key references failures on delete cascade,
  at timestamptz not null,
  -- The item's turn afterwards. While that is still its turn, the restart has not helped.
  turn integer not null,
  -- Restarts in a row. Zero once the item has been put before a person.
  restarts integer not null,
  cause text not null
);
create index stalls_by_time on stalls (at);

alter table tasks add column tries integer not null default 0;

-- When the next try should begin. Null before the first.
alter table callbacks add column due_at timestamptz;
create index callbacks_pending on callbacks ((coalesce(due_at, created_at))) where state = 'pending';
