-- A call to a handler, on its way from a worker through `serve` to a listener and back.
create table handler_calls (
  attempt_id text primary key references attempts on delete cascade,
  -- offered, then withdrawn or taken. One that is taken is then answered, or unanswered once its time is up.
  state text not null,
  target text not null,
  source text not null,
  -- What the listener is given. It is removed as soon as the call is taken or withdrawn.
  content text,
  offered_at timestamptz not null,
  take_by timestamptz not null,
  answer_by timestamptz not null,
  -- The name of the listener's token, which alone may answer.
  taken_by text,
  result json
);
create index handler_calls_offered on handler_calls (target, offered_at) where state = 'offered';

-- When someone last asked for a target's calls. The source is empty where the token may take those of any.
create table handler_listeners (
  target text not null,
  source text not null,
  seen_at timestamptz not null,
  primary key (target, source)
);

-- People have been told that nobody listens for these.
create table handler_absences (
  target text not null,
  source text not null,
  primary key (target, source)
);
