-- One statement a line. Each must give what it gives in PostgreSQL: columns and rows, or SQLSTATE and position.
create table a (id int primary key, n int, s text)
create table b (id bigint primary key, a_id int, s varchar(5) default 'none', x numeric(6,2))
create table e (n int)
create unique index b_x on b (x)
insert into a values (1, 10, 'x'), (2, null, 'y'), (3, 10, null), (4, 0, 'x')
insert into b values (1, 1, 'p', 1.5), (2, 1, default, null), (5, 3, 'x', 10), (6, null, null, 2)

-- Names of output columns
select 1, n + 1, (n), n::text, 1::int8, 'a'::varchar(3)::text, abs(n), true, null from a
select case when n > 0 then 1 end, case when n > 0 then 1 else n end, exists (select 1), (select max(id) from b), (select * from e) from a
select array[1], (array[id])[1], array(select id from b order by id desc), coalesce(n, 0), date '2020-01-01', '{1}'::int[] from a

-- Joins
select * from a join b using (id)
select * from a left join b using (id, s)
select * from a right join b using (id)
select *, a.id, b.id from a full join b using (id)
select * from a natural join b
select * from a natural full join e
select * from a cross join e
select * from a full join b on a.id = b.a_id and b.x > 1 where a.n is not null
select * from a full join b on false
select * from a left join (b join a c on c.id = b.a_id) on b.id = a.id
select * from a left join (select id, 1 as one from b) c using (id)
select * from a left join b on b.id = a.id and exists (select 1 from a c where c.id = b.a_id and c.n = a.n)
select * from a x (p, q), lateral (select count(*) from b where a_id = p) c
select * from a left join lateral (select * from b where a_id = a.id order by id desc limit 1) c on true
select * from a x join a y on x.n = y.n and x.id = y.n / 10 and x.id = y.id
select * from (select * from a where n <> 0) x join b using (id) where 10 / n > 0

-- Functions in FROM and in the select list
select * from generate_series(1, 3)
select g, g.g from generate_series(1, 3) g
select * from a, generate_series(1, id) with ordinality g (v, o) where id < 3
select * from unnest(array['a', 'b']) u, abs(-2)
select id, generate_series(1, id), generate_series(5, 6) from a where id < 4
select (information_schema._pg_expandarray(array[7, 8])).n, (information_schema._pg_expandarray(array[7, 8])).x

-- Grouping, distinct and numbering
select n + 1, count(*) from a group by n + 1 having n + 1 > 1
select n + 1 as m, count(*) from a group by m
select id, s, count(*) from a group by id
select n, (select count(*) from b where x = a.n) from a group by n
select n + 1 in (select id from b) from a group by n + 1
select (select max(a.id) + count(*) from b) from a
select 'all', 1 from a having true
select 'k', count(*) from a group by 1
select count(*), sum(n), min(id), max(id) from a where false
select min(n), max(n) from e
select string_agg(s, ',' order by id desc), array_agg(distinct n order by n), count(*) filter (where n > 0) from a
select sum((select count(*) from b where a_id = a.id)) from a
select distinct on (n) n, id from a order by n, id desc
select id, row_number() over (partition by n order by id desc), rank() over (order by n), dense_rank() over (order by n) from a
select n, rank() over (order by count(*)) from a group by n
select distinct n + 1 from a order by n + 1 limit 1
select s as id from a order by a.id desc limit 1
select count(*) from (select r from (select random() r from a) x where r <> r) y
select array_agg(p) = array_agg(p order by p) from (select random() p, random() q from generate_series(1, 30) order by p, q) x
select array_agg(q) = array_agg(q order by q) from (select distinct random() p, random() q from generate_series(1, 30) order by q) x
select count(*) from (select distinct random() from generate_series(1, 30) order by random()) x
select sum(random()) = sum(random()), max(n) filter (where random() < 2), count(*) from a
select count(*) from (select sum(random()) r from a having sum(random()) <> sum(random())) x
select array_agg(p) = array_agg(p order by p) from (select sum(random()) p from generate_series(1, 30) g group by g order by sum(random())) x
select array_agg(p) = array_agg(p order by p) from (select distinct max(random()) - max(random()) p from generate_series(1, 30) g group by g order by max(random()) - max(random())) x
select count(*) from (select distinct on (sum(random())) g from generate_series(1, 30) g group by g order by sum(random())) x
select length(repeat('x', generate_series(1, 2))), case when true then 1 end, coalesce(null, 2)

-- Subqueries
select id, n in (select x from b), n not in (select x from b), n in (select n from e), n > all (select n from e) from a
select id, (id, s) in (select a_id, s from b), (id, n) not in (select a_id, x from b) from a
select 1 in (select id from a), 7 in (select n from a), null in (select n from e), '1' in (select id from a)
select id, case when n <> 0 then (select 10 / a.n) end from a
select case when (select count(*) from a) = 1 then (select id from a) else 0 end
select (select id from b) from e
select (select id from b) from a
select n from e where n = (select id from b)
select id from a where n = (select id from b)
select id from a where id = (select id from b)
select id from a where id > 100 and n = (select id from b)
select id from a where id > 0 or n = (select id from b)
select case when id > 100 then (select id from b) else 0 end, coalesce(id, (select 1 / n from a where id = 4)) from a
select case when id > 3 then (select 1 / n from a where id = 4) end from a
select case when id > 100 then id in (select 10 / n from a) end from a
select (select case when c.id > 100 then (select id from b where id > a.id) end from a c where c.id = 1) from a
select id, (select sum(10 / n) from a where a.id = b.a_id), (select count(*) from a where a.id = b.a_id and 10 / n > 0) from b
select id, (select max(c.s::int) from b c where c.id = a.n) from a
update e set n = (select id from b)
select id, (select (select count(*) from b where b.a_id = a.id and b.id > c.id) from a c where c.id = 1) from a
select id from a where id in (select a_id from b) and id in (select id from b union all values (3))
select id from a order by (select count(*) from b where a_id = a.id) desc, id limit (select count(*) from e) + 1
select array(select (select count(*) from b where x = a.n) + id from a order by s, id desc limit 3)
select (select id from a)
select (select s from b where a_id = a.id) from a

-- WITH, VALUES and set operations
with c as (select * from a where n > 0), d (k) as (select id from c) select * from d, c where k < id
with a as (select 5 as id) select * from a, public.a x where x.id = 1
select (with c as (select a.id * 2 as d) select d from c) from a
values (1, 'a'), (2.5, null) order by column1 desc limit 1
select null union select 1 union all select '2'
select n from a intersect all select 10 from b
select n from a except all select 10 except select 0
(select id from a order by id limit 1) union all (select id from b order by id desc limit 1) order by id limit null
select 1 union select 1 union all select 1 union all (select 1 union select 1)

-- Writes
insert into b (x, id) select '7', 7 returning *, id + 1 as next
insert into e default values returning n
insert into e values ((select max(id) from a)), (1.6) returning *
insert into b as old values (1, 9) on conflict (id) do update set a_id = excluded.a_id + old.a_id returning *
insert into b (id, x) values (8, 10) on conflict (x) do update set s = default where b.a_id > 100 returning *
insert into b (id) values (1) on conflict on constraint b_pkey do nothing
update a set n = (select count(*) from b where a_id = a.id), s = default where id > 2 returning *
update a x set id = id + 10 where exists (select 1 from b where a_id = x.id) returning id
update e set n = n + 1 from a where a.id > 0 returning e.n
delete from b where id not in (select id from a) and x > 5 returning id

-- Errors
select nothing from a
select a.nothing from a
select z.id from a
select a.id from a x
select id from a, b
select * from nowhere
select * from a, a
select *
select * from a x (p, q, r, t)
select * from a, (select a.id) x
select * from a join b using (n)
select * from a join b on n
select * from a where count(*) > 0
select * from a where n
select n + s from a
select nowhere(1)
select abs(distinct n) from a
select s, count(*) from a group by n
select n from a group by n having id > 0
select (select count(*) from b where a_id = a.id) from a group by n
select count(*) from a group by 1
select sum(count(*)) from a
select n from a order by 2
select n from a group by 'n'
select n as k, id as k from a order by k
select distinct n from a order by id
select distinct on (n) id from a order by id
select * from a where row_number() over () = 1
select row_number() from a
select * from a limit n
select * from a limit -1
select * from a limit true
select 1, 2 union select 1
select id from a union select s from a
select id from a union select id from b order by abs(id)
select (select 1, 2)
select 1 in (select 1, 2)
select (1, 2) = (1, 2, 3)
select row() < row()
select row() = row()
select case when id > 1 then generate_series(1, 2) end from a
select coalesce(id, generate_series(1, 2)) from a
with c as (select 1), c as (select 2) select 1
with c as (select nothing) select 1
insert into a (id, nothing) values (1, 2)
insert into a (id, id) values (1, 2)
insert into a values (1, 2, 'x', 4)
insert into a (id, n) values (1)
insert into a values (true)
insert into a values ('x')
insert into a values (1) on conflict (n) do nothing
insert into a values (1) on conflict (id) do update set n = n + 1
update a set nothing = 1
update a set n = 1, n = 2
update a set n = max(n)
delete from a returning count(*)

-- Subqueries that become joins
select id, exists (select distinct s from b where a_id = a.id order by 1 limit 1), exists (select 1 from b where a_id = a.id limit 0) from a
select id, exists (select 1 from b where a_id = a.id limit 1 offset 1), exists (select count(*) from b where a_id = a.id limit 1) from a
select id from a where not exists (select max(x) from b where a_id = a.id group by s having count(x) = 0 limit null)
select p, q, (p, q) in (values (1, 1), (2, null), (null, 3)), (p, q) not in (values (1, 1), (2, 2)) from unnest('{1,2,3,null}'::int[]) p, unnest('{1,2,3,null}'::int[]) q
select p, (p, p) in (select n, n from a), (p, 'x') in (select n, s from a), (p, p) in (select n, n from e) from unnest('{0,1,10,null}'::int[]) p
select * from a join b on b.id = (select max(id) from b where a_id = a.id)
select * from a, b where (select min(id) from b where a_id = a.id) = (select min(id) from a where id >= b.id) and b.id < 5
select n::text from (values (1)) p (n) join (values (1.00)) q (n) using (n)

-- What a condition skips cannot fail, even where a join or a column of its own computes it
select case when n <> 0 then 10 / n in (select id from b) end, case when s ~ '^[0-9]' then s::int in (select id from b) end from a
select case when n < 5 then (select x from b where id = n * 1000000000) end, case when n < 5 then (select sum(x) from b where a_id = n * 1000000000) end from a
select case when n < 5 then exists (select 1 from b where a_id = a.id and id > n * 1000000000) end, coalesce(n > 5, (n * 1000000000, 1) in (select id, a_id from b)) from a
select id from a where n = 0 or exists (select 1 from b where id = 10 / n)
select id, n <> 0 and (select x from b where id = 10 / n) > 1, id = 1 or (select id from b where a_id = a.id) > 2 from a
select count(10 / n in (select id from b)) filter (where n <> 0), sum((select id from b where a_id = a.id)) filter (where id > 1) from a
select array_agg(id order by 10 / n, id) filter (where n <> 0) from a
select * from (select n from a except select 0) x where 10 / n = 1
select * from (select s from a union all select '7' intersect select '7' except select s from a) x where s::int = 7

-- Numbers that a double cannot stand in for
select 7.038531e-26::real, 16777217.0000000001::real, 9007199791611905::real, (-1152921573326323713)::real, 16777217::real
select power(1::numeric, 1e400), power(-1::numeric, 1e400 + 1), power(1, 0.5 - 1e400), power(0.5, 1e400), power(2, -1e400)
select power(1 + 1e-400, 1e400), power(1.0000000000000000000001, 1e25), power(0.9999999999999999999999, 1e23)
select power(1.01, 1e400)
