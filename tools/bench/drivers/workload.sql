-- Inserts, indices, joins, grouping, windows, triggers, transactions, text, dates and JSON.
CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT UNIQUE, region INTEGER);
CREATE TABLE sale (id INTEGER PRIMARY KEY, customer INTEGER REFERENCES customer, amount REAL, day TEXT);
CREATE TABLE refund (sale INTEGER, amount REAL);
CREATE TRIGGER refunding AFTER DELETE ON sale BEGIN
    INSERT INTO refund VALUES (old.id, old.amount);
END;

BEGIN;
WITH RECURSIVE counter (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < 2000)
INSERT INTO customer SELECT n, printf('c%05d-%x', n * 7919 % 2003, n), n % 13 FROM counter;
WITH RECURSIVE counter (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < 30000)
INSERT INTO sale
SELECT n, n * 31 % 2000 + 1, n * 104729 % 10007 / 16.0, date('2020-01-01', '+' || (n % 900) || ' days')
FROM counter;
CREATE INDEX sale_by_customer ON sale (customer, amount);
COMMIT;

SELECT region, count(*) AS sales, sum(amount) AS total, round(avg(amount), 4) AS mean
FROM sale JOIN customer ON customer.id = sale.customer GROUP BY region ORDER BY total DESC;
SELECT name, max(amount) AS most FROM customer LEFT JOIN sale ON sale.customer = customer.id
WHERE name LIKE 'c001%' AND name NOT GLOB '*[a-f]' GROUP BY name ORDER BY most, name LIMIT 8;
SELECT day, running FROM (
    SELECT day, sum(sum(amount)) OVER (ORDER BY day ROWS 6 PRECEDING) AS running FROM sale GROUP BY day
) ORDER BY running DESC, day LIMIT 5;
SELECT strftime('%Y', day) AS year, json_group_array(DISTINCT customer % 5) AS kinds FROM sale GROUP BY year;
SELECT json_extract('{"a": [1, 2.5e3, {"b": "é"}]}', '$.a[2].b') AS found, 9223372036854775807 + 1 AS edge;

BEGIN;
UPDATE sale SET amount = amount * 2 WHERE customer IN (SELECT id FROM customer WHERE region = 3);
SAVEPOINT before_purge;
DELETE FROM sale WHERE id % 2 = 0;
ROLLBACK TO before_purge;
DELETE FROM sale WHERE amount > 600;
COMMIT;

SELECT count(*) AS refunds, total(amount) AS total FROM refund;
VACUUM;
PRAGMA integrity_check;
