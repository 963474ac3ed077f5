-- Up Migration

-- An edited or repaired payload is searched too.
create trigger failure_edited after update on failures for each row
  when (old.patched_payload is distinct from new.patched_payload) execute function note_reworded_failure();

-- The index now holds addresses whole, and more of each item. Newest first, as those are the likeliest to be sought.
insert into search_queue (seq) select seq from failures order by seq desc;
