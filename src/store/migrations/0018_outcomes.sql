-- Up Migration

-- The incidents that an item has left because its error changed.
create table incident_moves (
  incident_id text not null,
  failure_id text not null references failures on delete cascade,
  primary key (incident_id, failure_id)
);
create index incident_moves_by_failure on incident_moves (failure_id);

create function note_incident_move() returns trigger language plpgsql as $$
begin
  insert into incident_moves values (old.incident_id, old.id) on conflict do nothing;
  return null;
end $$;

create trigger failure_left_incident after update on failures for each row
  when (old.incident_id <> new.incident_id) execute function note_incident_move();

insert into incident_moves
select distinct decisions.incident_id, failure_id from decisions join failures on failures.id = failure_id
where decisions.incident_id <> failures.incident_id;

alter table batches add column seq bigint generated always as identity unique;

-- `outcome` is the status in which the decision left the item, whatever became of it later. `edit` is a person's
-- payload for this item alone, and is kept only while the row is pending.
alter table batch_items add column outcome text, add column edit text;

create function note_batch_outcome() returns trigger language plpgsql as $$
begin
  update batch_items set outcome = new.status where failure_id = new.id and state = 'applied' and outcome is null;
  return null;
end $$;

-- Only an item that a person has had to do with can be in a batch, so one that heals by itself pays nothing.
create trigger failure_came_to_rest after update on failures for each row
  when (new.turn > old.turn and new.status not in ('queued', 'recovering') and (new.needed_person or new.status = 'dismissed'))
  execute function note_batch_outcome();

update batch_items set outcome = coalesce(
  (select replace(kind, 'proposed', 'awaiting_approval') from events
    where failure_id = batch_items.failure_id and at >= batches.created_at
      and kind in ('proposed', 'recovered', 'compensated', 'dead_lettered', 'dismissed')
    order by at, id desc limit 1),
  (select status from failures where id = failure_id and status not in ('queued', 'recovering')))
from batches where batches.id = batch_id and state = 'applied';

create index batch_items_unfinished on batch_items (batch_id)
  where state = 'pending' or (state = 'applied' and outcome is null);
