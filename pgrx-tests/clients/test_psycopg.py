"""A mode as a bound parameter, and a report read back, as docs/clients.md describes."""

import decimal
import functools
import json
import unittest
from decimal import Decimal
from pathlib import Path

import psycopg
from psycopg.types.composite import CompositeInfo, register_composite
from psycopg.types.json import Jsonb, set_json_loads


class Psycopg(unittest.TestCase):
    def setUp(self):
        self.connection = psycopg.connect(autocommit=True)
        self.addCleanup(self.connection.close)

    def one(self, query, *parameters):
        return self.connection.execute(query, parameters).fetchone()

    def test_a_mode_is_a_plain_string(self):
        for mode, expected in [("half_even", "0.12"), (decimal.ROUND_HALF_UP, "0.13")]:
            row = self.one("SELECT round(%s, %s, %s)", Decimal("0.125"), 2, mode)
            self.assertEqual(row, (Decimal(expected),))

    def test_a_float_is_refused(self):
        with self.assertRaises(psycopg.errors.UndefinedFunction):
            self.one("SELECT round_penny(%s)", 0.125)

    def test_a_report_as_columns(self):
        query = "SELECT (rounding_bias(v, 2, %s)).* FROM (VALUES (0.125)) AS t(v)"
        row = self.one(query, "floor")
        self.assertEqual(row[:7], (1, 0, 1, 0, 0, 1, Decimal("-0.005")))

    def test_a_report_as_a_named_tuple(self):
        info = CompositeInfo.fetch(self.connection, "rounding_report")
        register_composite(info, self.connection)
        (report,) = self.one("SELECT rounding_bias(0.125, 2, %s)", "half_up")
        self.assertEqual((report.ties_up, report.drift), (1, Decimal("0.005")))

    def test_an_audit_keeps_its_exact_drift(self):
        loads = functools.partial(json.loads, parse_float=Decimal)
        set_json_loads(loads, self.connection)
        (audit,) = self.one("SELECT rounding_audit(0.125, 0.13, 2)")
        self.assertEqual(audit["drift"], Decimal("0.005"))

    def test_an_order_is_issued_and_read_back_exactly(self):
        self.connection.execute("SET ROLE shop; SET app.tenant = 'psycopg'")
        order = json.loads(Path(__file__).with_name("order.json").read_text())
        (invoice,) = self.one("SELECT issue(%s, %s, %s)", "A1", "order", Jsonb(order))
        self.assertEqual(
            (invoice["items"][0]["net"], invoice["taxes"][0]["tax"], invoice["due"]),
            ("12345678901234567.89", "2345678991234567.90", "14691357892469135.79"),
        )


if __name__ == "__main__":
    unittest.main()
