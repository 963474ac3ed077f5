-- Up Migration

-- The items that a dry run counted, each with its stamp of that moment. Arrays keep a large count to one cheap row.
create table selections (
  id text primary key,
  created_at timestamptz not null,
  -- A hash of the filter and the decision that they were counted for.
  purpose text not null,
  seqs bigint[] not null,
  stamps bigint[] not null,
  -- Set by the one decision that may use it.
  batch_id text
);

-- Null in a batch that an older version made.
alter table batch_items add column stamp bigint;
