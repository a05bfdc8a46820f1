// A mode as a bound parameter, and a report read back, as docs/clients.md describes.

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { Client } = require("pg");

async function one(query, parameters, options) {
  const client = new Client({ options });
  await client.connect();
  try {
    return (await client.query(query, parameters)).rows[0];
  } finally {
    await client.end();
  }
}

test("a mode is a plain string", async () => {
  const query = "SELECT round($1, $2, $3) AS amount";
  assert.deepEqual(await one(query, ["0.125", 2, "halfEven"]), { amount: "0.12" });
  assert.deepEqual(await one(query, ["0.125", 2, "halfExpand"]), { amount: "0.13" });
});

test("a report's columns come as exact strings", async () => {
  const query = "SELECT (rounding_bias(v, 2, $1)).* FROM (VALUES (0.125)) AS t(v)";
  const report = await one(query, ["floor"]);
  assert.deepEqual([report.count, report.ties_down, report.drift], ["1", "1", "-0.005"]);
});

test("arrays and JSON stay exact as text", async () => {
  const query = `SELECT allocate($1, $2, 2)::text[] AS parts, allocate($1, $2, 2) AS floats,
                        rounding_audit(0.125, 0.13, 2)->>'drift' AS drift`;
  const row = await one(query, ["1.00", ["1", "1"]]);
  assert.deepEqual(row, { parts: ["0.50", "0.50"], floats: [0.5, 0.5], drift: "0.005" });
});

test("an order and a refund are issued and read back exactly", async () => {
  const issue = (key, request) =>
    one("SELECT issue($1, $2, $3::jsonb) AS document", ["A1", key, JSON.stringify(request)], "-c role=shop -c app.tenant=node");
  const { document: invoice } = await issue("order", require("./order.json"));
  assert.deepEqual(
    [invoice.items[0].net, invoice.taxes[0].tax, invoice.due],
    ["12345678901234567.89", "2345678991234567.90", "14691357892469135.79"],
  );
  const { document: note } = await issue("refund 1", { call: "price_refund", total: "5.00" });
  assert.deepEqual([note.turn, note.due], [1, "-5.00"]);
});
