-- Up Migration

-- At a batch target, items of one cohort may share their next call.
alter table failures add column cohort text;
