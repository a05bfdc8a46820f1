// pgjdbc, as docs/clients.md describes it. The argument is the server's port on the loopback address.

import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;

public class TestJdbc {
    private static Connection connection;

    public static void main(String[] arguments) throws IOException, SQLException {
        String url = "jdbc:postgresql://127.0.0.1:" + arguments[0] + "/postgres";
        try (Connection opened = DriverManager.getConnection(url, "postgres", System.getenv("PGPASSWORD"))) {
            connection = opened;
            everyModeAgreesWithBigDecimal();
            weightsAreAnArray();
            aModeAndAReportAreStoredAndReadBack();
            anOrderIsIssuedAndReadBackExactly();
        }
        System.out.println("4 passed, 0 failed");
    }

    private static void everyModeAgreesWithBigDecimal() throws SQLException {
        try (PreparedStatement round = connection.prepareStatement("SELECT round(?, ?, ?)")) {
            for (RoundingMode mode : RoundingMode.values()) {
                int step = mode == RoundingMode.UNNECESSARY ? 10 : 1;
                for (int units = -30; units <= 30; units += step) {
                    BigDecimal amount = BigDecimal.valueOf(units, 3);
                    round.setBigDecimal(1, amount);
                    round.setInt(2, 2);
                    round.setString(3, "RoundingMode." + mode);
                    expect(amount.setScale(2, mode), firstRow(round).getBigDecimal(1));
                }
            }
            String onServer = "SELECT generic_plans + custom_plans > 400 FROM pg_prepared_statements"
                + " WHERE statement LIKE 'SELECT round(%'";
            expect(true, firstRow(connection.prepareStatement(onServer)).getBoolean(1));
        }
    }

    private static void weightsAreAnArray() throws SQLException {
        try (PreparedStatement allocate = connection.prepareStatement("SELECT allocate(?, ?, 2)")) {
            BigDecimal[] weights = {new BigDecimal("0.5"), BigDecimal.ONE};
            allocate.setBigDecimal(1, new BigDecimal("10.00"));
            allocate.setArray(2, connection.createArrayOf("numeric", weights));
            for (int run = 0; run < 10; run++) {
                BigDecimal[] parts = (BigDecimal[]) firstRow(allocate).getArray(1).getArray();
                expect("[3.33, 6.67]", Arrays.toString(parts));
            }
        }
    }

    private static void aModeAndAReportAreStoredAndReadBack() throws SQLException {
        connection.createStatement().execute("CREATE TEMPORARY TABLE kept (mode rounding_mode, report rounding_report)");
        try (PreparedStatement insert = connection.prepareStatement("INSERT INTO kept SELECT ?, rounding_bias(0.125, 2, ?)");
             PreparedStatement select = connection.prepareStatement("SELECT mode, (report).* FROM kept WHERE mode = ?")) {
            insert.setString(1, "FLOOR");
            insert.setString(2, "FLOOR");
            select.setString(1, "floor");
            for (int run = 0; run < 10; run++) {
                insert.execute();
                ResultSet row = firstRow(select);
                expect("floor", row.getString("mode"));
                expect(1L, row.getLong("ties_down"));
                expect(new BigDecimal("-0.005"), row.getBigDecimal("drift"));
            }
        }
    }

    private static void anOrderIsIssuedAndReadBackExactly() throws IOException, SQLException {
        connection.createStatement().execute("SET ROLE shop; SET app.tenant = 'jdbc'");
        try (PreparedStatement issue = connection.prepareStatement("SELECT issue(?, ?, ?::jsonb)")) {
            issue.setString(1, "A1");
            issue.setString(2, "order");
            issue.setString(3, Files.readString(Path.of("pgrx-tests/clients/order.json")));
            for (int run = 0; run < 10; run++) {
                String invoice = firstRow(issue).getString(1);
                expect(true, invoice.contains("\"net\": \"12345678901234567.89\""));
                expect(true, invoice.contains("\"tax\": \"2345678991234567.90\""));
                expect(true, invoice.contains("\"due\": \"14691357892469135.79\""));
            }
        }
    }

    private static ResultSet firstRow(PreparedStatement statement) throws SQLException {
        ResultSet rows = statement.executeQuery();
        expect(true, rows.next());
        return rows;
    }

    private static void expect(Object expected, Object got) {
        if (!expected.equals(got)) {
            throw new AssertionError("expected " + expected + ", got " + got);
        }
    }
}
