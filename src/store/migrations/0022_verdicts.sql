-- What a fault means, as a person has corrected it or as the model has been shown right. It holds none of the error's
-- text, and outlives its incident.
create table verdicts (
  id text primary key,
  fingerprint text not null unique,
  incident_id text not null,
  category text not null,
  action text not null,
  -- Null for the model's.
  corrected_by text,
  created_at timestamptz not null
);
