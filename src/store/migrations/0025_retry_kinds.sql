-- Up Migration

-- What a `retry` said, where that was not just to send the item again: a finding about its last call, or an undo.
alter table decisions add column retry_kind text;
