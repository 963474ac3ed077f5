-- Up Migration

-- Workers read the folder of runbooks into these, masked. The id is a digest of the rest.
create table runbook_passages (
  id text primary key,
  file text not null,
  title text not null,
  text text not null,
  words tsvector not null generated always as (to_tsvector('english', translate(title, '/._', '   ') || ' ' || text)) stored
);
create index runbook_passages_by_words on runbook_passages using gin (words);

-- Plain arrays, so that the table is the same with pgvector and without it.
create table embeddings (
  seq bigint generated always as identity primary key,
  incident_id text references incidents on delete cascade,
  passage_id text references runbook_passages on delete cascade,
  model text not null,
  -- Of unit length, or empty where the model refused the text.
  vector real[] not null,
  dimensions integer not null generated always as (cardinality(vector)) stored,
  unique (incident_id, model),
  unique (passage_id, model)
);
alter table embeddings alter vector set storage external;
create index embeddings_by_model on embeddings (model, dimensions, seq);
