"""asyncpg, which prepares every statement and speaks the binary protocol."""

import json
import unittest
from decimal import Decimal
from pathlib import Path

import asyncpg

# Each mode's byte is its place in rounding_modes(), counted from one.
HALF_EVEN, FLOOR = b"\x01", b"\x0a"

ORDER = Path(__file__).with_name("order.json").read_text()


class Asyncpg(unittest.IsolatedAsyncioTestCase):
    async def asyncSetUp(self):
        self.connection = await asyncpg.connect()
        self.addAsyncCleanup(self.connection.close)
        await self.connection.execute(
            "CREATE TEMPORARY TABLE kept (mode rounding_mode, report rounding_report)"
        )

    async def test_a_mode_is_a_string_both_ways(self):
        query = "SELECT round($1, $2, $3)"
        amount = await self.connection.fetchval(query, Decimal("0.125"), 2, "half_even")
        self.assertEqual(amount, Decimal("0.12"))
        await self.connection.execute("INSERT INTO kept VALUES ($1)", "ROUND_FLOOR")
        self.assertEqual(
            await self.connection.fetchval("SELECT mode FROM kept"), "floor"
        )

    async def test_a_report_is_a_record_both_ways(self):
        report = await self.connection.fetchval("SELECT rounding_bias(0.125, 2)")
        self.assertEqual((report["ties_up"], report["drift"]), (1, Decimal("0.005")))
        await self.connection.execute("INSERT INTO kept VALUES (NULL, $1)", report)
        merged = await self.connection.fetchval(
            "SELECT rounding_rollup(report) FROM kept"
        )
        self.assertEqual(merged, report)

    async def test_a_comparison_is_read_with_its_modes_as_text(self):
        query = "SELECT mode, report FROM unnest((SELECT rounding_compare(0.125, 2)))"
        mode, report = await self.connection.fetchrow(query)
        self.assertEqual((mode, report["drift"]), ("half_even", Decimal("-0.005")))

    async def test_a_binary_codec_copies_modes(self):
        await self.connection.set_type_codec(
            "rounding_mode", encoder=bytes, decoder=bytes, format="binary"
        )
        records = [(HALF_EVEN,), (FLOOR,)]
        await self.connection.copy_records_to_table(
            "kept", records=records, columns=["mode"]
        )
        rows = await self.connection.fetch(
            "SELECT mode, mode::text FROM kept ORDER BY kept.mode"
        )
        self.assertEqual(
            list(map(tuple, rows)), [(HALF_EVEN, "half_even"), (FLOOR, "floor")]
        )

    async def test_an_order_is_issued_and_read_back_exactly(self):
        await self.connection.execute("SET ROLE shop; SET app.tenant = 'asyncpg'")
        query = "SELECT issue($1, $2, $3::jsonb)"
        invoice = json.loads(
            await self.connection.fetchval(query, "A1", "order", ORDER)
        )
        self.assertEqual(
            (invoice["items"][0]["net"], invoice["taxes"][0]["tax"], invoice["due"]),
            ("12345678901234567.89", "2345678991234567.90", "14691357892469135.79"),
        )


if __name__ == "__main__":
    unittest.main()
