create table orders (id text primary key, amount integer not null, country text not null);
create table reservations (key text primary key, order_id text not null, released boolean not null default false);
create table charges (key text primary key, order_id text not null, amount integer not null, refunded boolean not null default false);
create table shipments (key text primary key, order_id text not null, country text not null check (country <> 'AQ'));
