"""The real ledger through the manual's `issue`, with every request sent twice."""

import csv
import os
import unittest
from collections import Counter, defaultdict
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import psycopg
from psycopg.types.json import Jsonb

SHARED = os.environ.get("PENNY_SHARED")
TAXES = [{"name": "GST", "percent": 5}, {"name": "QST", "percent": "9.975"}]


def sales():
    """The items of each invoice that is no cancellation."""
    invoices = defaultdict(list)
    with Path(SHARED, "data/online_retail_2010_12.csv").open() as ledger:
        for row in csv.DictReader(ledger):
            items = invoices[row["invoice"]]
            item = {"quantity": int(row["quantity"]), "price": row["unit_price"]}
            items.append(item | {"line": len(items) + 1})
    return {
        sale: items
        for sale, items in invoices.items()
        if all(item["quantity"] > 0 for item in items)
    }


def order(number, items):
    """The sales take turns at each kind of invoice, and at prices with and without tax."""
    items = [item | {"includes_tax": number % 3 == 0} for item in items]
    if number % 2 == 0:
        rated = [item | {"category": "S", "rate": 20} for item in items]
        return {"call": "price_invoice", "currency": "GBP", "items": rated}
    rules = {"per": "line" if number % 4 == 1 else "invoice", "mode": "half_even"}
    return rules | {
        "call": "price_sale",
        "currency": "CAD",
        "items": items,
        "taxes": TAXES,
    }


@unittest.skipUnless(SHARED, "PENNY_SHARED does not name the public test data")
class Ledger(unittest.TestCase):
    def setUp(self):
        options = "-c role=shop -c app.tenant=ledger"
        self.connection = psycopg.connect(autocommit=True, options=options)
        self.addCleanup(self.connection.close)

    def issue_twice(self, sale, key, request):
        query, parameters = "SELECT issue(%s, %s, %s)", (sale, key, Jsonb(request))
        (answer,) = self.connection.execute(query, parameters).fetchone()
        self.assertEqual(
            self.connection.execute(query, parameters).fetchone(), (answer,)
        )
        return answer

    def credit(self, sale, invoice):
        """Returns one unit, has a refund declined and then paid, and takes back the rest."""
        first = {"call": "price_return", "lines": [1], "quantities": [1]}
        notes = [self.issue_twice(sale, "return", first)]
        third = round((Decimal(invoice["due"]) + Decimal(notes[0]["due"])) / 3, 2)
        if third > 0:
            refund = {"call": "price_refund", "total": str(third)}
            notes.append(self.issue_twice(sale, "refund", refund))
            reversal = {"call": "price_reversal", "turn": notes[-1]["turn"]}
            notes.append(self.issue_twice(sale, "declined", reversal))
            notes.append(self.issue_twice(sale, "refund again", refund))
            self.assertEqual(Decimal(notes[-1]["due"]), -third)
        if sum(int(item["quantity"]) for item in invoice["items"]) > 1:
            notes.append(self.issue_twice(sale, "the rest", {"call": "price_return"}))
        return notes

    def test_every_sale_closes_at_zero_and_no_request_is_stored_twice(self):
        ledger, requests = sales(), 0
        self.assertEqual(len(ledger), 1629)
        for number, (sale, items) in enumerate(ledger.items()):
            invoice = self.issue_twice(sale, "order", order(number, items))
            amounts = [item["quantity"] * Decimal(item["price"]) for item in items]
            self.assertEqual(
                [Decimal(item["amount"]) for item in invoice["items"]],
                [amount.quantize(Decimal("0.01"), ROUND_HALF_UP) for amount in amounts],
            )
            left = Counter()
            for document in [invoice, *self.credit(sale, invoice)]:
                requests += 1
                for field in ["net", "tax", "rounding", "due"]:
                    left[field] += Decimal(document[field])
                for tax in document["taxes"]:
                    left[tax["category"]] += Decimal(tax["tax"])
                for item in document["items"]:
                    for field in ["quantity", "amount", "net"]:
                        left[item["line"], field] += Decimal(item[field])
                    for tax in item["line_taxes"] or []:
                        left[item["line"], tax["category"]] += Decimal(tax["tax"])
            self.assertEqual(set(left.values()), {0}, sale)
        books = "SELECT count(*), sum((document).due) FROM documents"
        self.assertEqual(self.connection.execute(books).fetchone(), (requests, 0))
        print(f"{len(ledger)} sales, {requests} requests")


if __name__ == "__main__":
    unittest.main()
