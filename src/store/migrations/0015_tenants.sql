-- Up Migration

-- A copy of what is in `details`, for lists.
alter table failures add column tenant text;
create index failures_by_tenant on failures (tenant, seq) where tenant is not null;

-- A repair is tried and trusted for one tenant at a time.
alter table repairs add column tenant text;

-- `tenant` is empty for a shared secret. `sealed` is encrypted, and null once the secret has been removed.
create table secrets (
  name text not null,
  tenant text not null,
  sealed text,
  -- Tells which key it was encrypted with, and nothing about that key.
  key_id text,
  -- Rises with every change to the table, so that a process reads only what is new to it.
  version bigint not null unique,
  set_at timestamptz not null,
  set_by text not null,
  primary key (name, tenant)
);
