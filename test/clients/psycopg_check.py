"""Drives the server through psycopg 3, which finds it by the PG* variables. Run by ecosystem.test.js."""

import unittest
from datetime import date, datetime, timezone
from decimal import Decimal

import psycopg

VALUES = {
    "boolean": [True, False],
    "smallint": [-32768, 32767],
    "integer": [-(2**31), 0, 2**31 - 1],
    "bigint": [-(2**63), 1, 2**63 - 1],
    "real": [0.5, float("inf")],
    "double precision": [0.1, -1e-300, float("-inf")],
    "numeric(12,3)": [Decimal("-10000.001"), Decimal("0.000")],
    "numeric": [Decimal("123456789012345678901234567890.00000000010"), Decimal("0.00001"), Decimal("100000000")],
    "varchar(3)": ["é漢😀", ""],
    "text": ["it's \\ \"\n"],
    "bytea": [b"\x00\xff\\", b""],
    "date": [date(1, 1, 1), date(1999, 12, 31), date(9999, 12, 31)],
    "timestamp": [datetime(1969, 7, 20, 20, 17, 40, 123456)],
    "timestamptz": [datetime(2038, 1, 19, 3, 14, 8, 1, timezone.utc)],
}


class Psycopg(unittest.TestCase):
    def setUp(self):
        self.connection = psycopg.connect(autocommit=True)
        self.addCleanup(self.connection.close)
        self.connection.execute("drop table if exists subject")

    def test_every_type_survives_as_text_and_as_binary(self):
        for type_name, values in VALUES.items():
            self.connection.execute(f"create table subject (v {type_name})")
            for value in [*values, None]:
                for placeholder in ("%t", "%b"):
                    with self.subTest(type=type_name, value=value, placeholder=placeholder):
                        self.connection.execute("delete from subject")
                        self.connection.execute(f"insert into subject values ({placeholder})", [value])
                        for binary in (False, True):
                            (read,) = self.connection.execute("select v from subject", binary=binary).fetchone()
                            self.assertEqual(read, value)
                            if isinstance(value, Decimal):
                                self.assertEqual(str(read), str(value))
            self.connection.execute("drop table subject")

    def test_a_pipelined_batch_is_undone_with_its_transaction(self):
        self.connection.execute("create table subject (id int primary key)")
        cursor = self.connection.cursor()
        cursor.executemany("insert into subject values (%s)", [[i] for i in range(20)])
        self.assertEqual(cursor.rowcount, 20)
        with self.assertRaises(psycopg.errors.UniqueViolation), self.connection.transaction():
            cursor.executemany("insert into subject values (%s)", [[i] for i in (20, 21, 0, 22)])
        self.assertEqual(cursor.execute("select count(*) from subject").fetchone(), (20,))

    def test_a_list_is_an_array(self):
        self.connection.execute("create table subject (id int primary key)")
        self.connection.execute("insert into subject values (1), (2), (3)")
        rows = self.connection.execute("select id from subject where id = any(%s) order by 1", [[1, 3]]).fetchall()
        self.assertEqual(rows, [(1,), (3,)])

    def test_copy_goes_both_ways(self):
        rows = [("1", "tab\there"), ("2", None)]
        cursor = self.connection.execute("create table subject (id int primary key, t text)")
        with cursor.copy("copy subject from stdin") as copy:
            for row in rows:
                copy.write_row(row)
        with cursor.copy("copy subject to stdout") as copy:
            self.assertEqual(list(copy.rows()), rows)


unittest.main()
